// Tells whether the view from a point is open all the way out of the particles.
#pragma once

#include <moda/tree/build/tree.hpp>

namespace moda::detail {

/// The cone's half-angle is 30 degrees. A narrower one could slip between the particles.
inline constexpr double cone_cosine = 0.866, cone_sine = 0.5;

/// Adds the nodes and the particles that it has looked at to `turns`.
template <class Real>
KOKKOS_FUNCTION bool cone_is_empty(Tree<Real> const& tree, Vec<Real> apex, Vec<Real> direction,
                                   int& turns)
{
  // The clearance is at most a point's distance from the cone, and is negative inside it.
  auto const clearance = [&](Vec<Real> point) {
    Vec<Real> const offset = point - apex;
    return Real(cone_cosine) * norm(cross(offset, direction)) -
           Real(cone_sine) * dot(offset, direction);
  };
  bool empty = true;
  int const nodes_seen = tree.walk([&](int /*index*/, Node<Real> const& node) {
    Real const radius = norm(node.bounds.sides()) / 2;
    Real const distance = clearance(node.bounds.middle());
    if (distance >= radius) {
      return Walk::past;
    }
    empty = distance >= -radius; // Otherwise the whole node lies inside the cone.
    if (node.is_leaf()) {
      for (int i = tree.starts(node.leaf()); i < tree.starts(node.leaf() + 1) && empty; ++i) {
        ++turns;
        empty = clearance(tree.members(i).position) >= 0;
      }
    }
    return empty ? Walk::into : Walk::stop;
  });
  turns += nodes_seen;
  return empty;
}

} // namespace moda::detail

// Tells whether the view from a point is open all the way out of the particles.
#pragma once

#include <moda/tree/build/tree.hpp>

#include <algorithm>
#include <functional>

namespace moda::detail {

/// The cone's half-angle is 30 degrees. A narrower one could slip between the particles.
inline constexpr double cone_cosine = 0.866, cone_sine = 0.5;

/// The functions below add the nodes and the particles that they have looked at to `turns`.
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

/// The ball holds a particle if it holds any of its images.
template <class Real>
KOKKOS_FUNCTION bool ball_is_empty(Tree<Real> const& tree, Vec<Real> centre, Real radius,
                                   int& turns)
{
  Vec<Real> const inside = tree.faces.wrapped(centre);
  bool empty = true;
  int const nodes_seen = tree.walk([&](int /*index*/, Node<Real> const& node) {
    if (tree.faces.squared_distance(node.bounds, inside) >= radius * radius) {
      return Walk::past;
    }
    if (node.is_leaf()) {
      for (int i = tree.starts(node.leaf()); i < tree.starts(node.leaf() + 1) && empty; ++i) {
        ++turns;
        empty = tree.faces.squared_distance(tree.members(i).position, inside) >= radius * radius;
      }
    }
    return empty ? Walk::into : Walk::stop;
  });
  turns += nodes_seen;
  return empty;
}

/// The cones of one tree.
///
/// In a periodic box a cone meets ever more images as it widens, without limit. A ball needs only
/// the nearest image of each particle. So there a cone is a row of overlapping balls that fit it.
template <class Real>
class Cones {
public:
  explicit Cones(Tree<Real> const& tree) : farthest_ball_(static_cast<Real>(farthest_ball(tree))) {}

  /// Whether the cone is empty that starts at `height` above a particle of the leaf.
  KOKKOS_FUNCTION bool is_empty(Tree<Real> const& tree, int leaf, Vec<Real> particle, Real height,
                                Vec<Real> direction, int& turns) const
  {
    if (!tree.faces.are_joined) {
      return cone_is_empty(tree, particle + height * direction, direction, turns);
    }
    // The largest ball is the likeliest to hold a particle, so it comes first.
    Real const nearest = height + max(tree.spacing_in(leaf) / 2, least_ball_distance);
    for (Real distance = farthest_ball_; distance > nearest; distance *= Real(ball_ratio)) {
      Real const radius = Real(cone_sine) * (distance - height);
      if (!ball_is_empty(tree, particle + distance * direction, radius, turns)) {
        return false;
      }
    }
    return true;
  }

private:
  /// Each ball lies at this share of the last one's distance. Between two, the half-angle is then
  /// still 29 degrees.
  static constexpr double ball_ratio = 0.8;
  /// Rounding could put the particle itself into a ball that is any nearer.
  static constexpr Real least_ball_distance = 64 * std::numeric_limits<Real>::epsilon();

  /// The distance of the first ball from the particle, in the tree's units.
  static double farthest_ball(Tree<Real> const& tree)
  {
    if (!tree.is_closed()) {
      return 16; // From so far out, all particles look like a plane or a line.
    }
    // Every endless cone would meet an image, so a void of some size counts as the outside. The
    // ball ends at an eighth of the longest period. It lies farther if a cube around it would
    // hold so few particles of an even filling that chance could leave it empty.
    constexpr double particles_in_cube = 64;
    std::vector<double> periods;
    for (int axis = 0; axis < 3; ++axis) {
      if (tree.faces.is_periodic(axis)) {
        periods.push_back(tree.faces.period(axis));
      }
    }
    std::sort(periods.begin(), periods.end(), std::greater<>());
    double distance = periods.front() / 8 / (1 + cone_sine);
    // The cube may be wider than the shorter periods, and then only the longer axes count.
    double volume = particles_in_cube / tree.particle_count;
    int axes = 0;
    for (double const period : periods) {
      volume *= period;
      distance = max(distance, power(volume, 1.0 / ++axes));
    }
    return distance;
  }

  Real farthest_ball_;
};

} // namespace moda::detail

// The surface is where paths end. A leaf is on the surface if its neighbours leave one side of it
// open and a cone from it holds no particle all the way out. That needs no length scale: the gap
// between two stars is outside, while a cavity, or thin gas around a clump, is not. In a periodic
// box the images of the particles count too.
#pragma once

#include <moda/tree/build/leaf_graph.hpp>

namespace moda::detail {

/// A leaf looks out in this many directions.
inline constexpr int direction_count = 32;

/// Unit vectors. Each component has an array of its own, so that a loop over them vectorises.
template <class Real, int Count>
struct Directions {
  Real x[Count], y[Count], z[Count];

  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> operator[](int n) const { return {x[n], y[n], z[n]}; }

  void set(int n, Vec<Real> direction)
  {
    x[n] = direction.x;
    y[n] = direction.y;
    z[n] = direction.z;
  }
};

/// Spreads a leaf's directions evenly over the axes that are present.
template <class Real>
Directions<Real, direction_count> spread_directions(Frame const& frame);

/// A plane at which a leaf's matter ends.
template <class Real>
struct Exit {
  /// The plane's normal. It is zero if the escape mask makes the exit, which then has no side.
  Vec<Real> outward;
  /// The plane's distance from the leaf's centre. It is negative if there is no exit.
  Real distance;

  static KOKKOS_FORCEINLINE_FUNCTION Exit none() { return {{}, -1}; }

  KOKKOS_FORCEINLINE_FUNCTION bool exists() const { return distance >= 0; }
};

/// The scratch of the search for the surface, for one leaf.
struct OpenSides {
  /// A bit mask of the directions in which a cone must be tried.
  unsigned cones;
  /// The direction that the neighbours crowd least.
  int most_open;
  int is_on_surface;
};

/// Sets the exit of each leaf, and returns the number of particles in those that have one.
template <class Real>
Index find_surface(ExecutionSpace const& space, Tree<Real> const& tree, LeafGraph const& graph,
                   Array<std::uint8_t> const& escapes, Array<OpenSides> const& sides,
                   Array<Exit<Real>> const& exits);

} // namespace moda::detail

// The graph on which the method `shortest` finds its paths. Its nodes are the particles themselves.
//
// A particle can step to every other in its own leaf, and to those of the touching leaves that lie
// within reach. That gives it about 80 steps, which point in enough directions for a path to run
// nearly straight. To list them would take over 300 bytes a particle, so they are found when
// needed.
#pragma once

#include <moda/core/options.hpp>
#include <moda/support/bits.hpp>
#include <moda/tree/build/leaf_graph.hpp>

namespace moda::detail {

/// A leaf's reach is this many times its width. With a longer reach the paths would be straighter,
/// but each step would pass over more of the opacity without seeing it.
inline constexpr double reach_in_widths = 1.1;

/// The particles of a leaf that are nodes of the graph. These are all of them, unless the leaf is a
/// pile: more particles than a leaf should hold, all at one point. One of them then stands for all.
template <class Real>
struct NodeSet {
  /// They have the places from `begin` up to `end`.
  int begin, end;
  Bounds<Real> bounds;
  Real reach;
};

template <class Real>
struct ParticleGraph {
  Tree<Real> tree;
  LeafGraph touching;
  Array<NodeSet<Real>> node_sets;
  /// For each edge of `touching`, the square of the longest step between the two leaves. It is
  /// negative if all their particles are masked, since no path needs such a step.
  Array<Real> squared_limits;

  // These follow the order of the tree's particles.
  Array<int> leaf_of;
  Array<std::uint8_t> escapes;
  /// The length of the way out through the surface, which is negative if there is none.
  Array<Real> exits;

  KOKKOS_FORCEINLINE_FUNCTION bool is_pile(int leaf) const
  {
    return tree.count_in(leaf) > most_in_leaf(Options::leaf_size_of_shortest);
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_node(int place) const
  {
    NodeSet<Real> const& set = node_sets(leaf_of(place));
    return place >= set.begin && place < set.end;
  }

  /// Calls `visit(other place, offset to it, its reach)` for each step from a node. The steps are
  /// symmetric, so they also lead to the node. `faces` are the tree's, which may be specialised.
  template <class AnyFaces, class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_step(AnyFaces const& faces, int place,
                                                 Visit const& visit) const
  {
    Vec<Real> const start = tree.members(place).position;
    auto const steps_into = [&](NodeSet<Real> const& set, Real squared_limit) {
      // Which particles are within reach is hard to predict, so they are found without a branch.
      Word within = 0;
      for (int other = set.begin; other < set.end; ++other) {
        bool const is_within =
            faces.squared_distance(start, tree.members(other).position) <= squared_limit;
        within |= Word{is_within} << (other - set.begin);
      }
      for (int const n : SetBits{within}) {
        if (int const other = set.begin + n; other != place) {
          visit(other, faces.offset(start, tree.members(other).position), set.reach);
        }
      }
    };
    int const leaf = leaf_of(place);
    steps_into(node_sets(leaf), infinity<Real>);
    for (Index edge = touching.row_map(leaf); edge < touching.row_map(leaf + 1); ++edge) {
      NodeSet<Real> const& set = node_sets(touching.entries(edge));
      if (faces.squared_distance(set.bounds, start) <= squared_limits(edge)) {
        steps_into(set, squared_limits(edge));
      }
    }
  }
};

/// Fills in all of `graph` but its exits. It must have its tree, `touching` and `escapes`.
template <class Real>
void connect_particles(ExecutionSpace const& space, ParticleGraph<Real>& graph);

} // namespace moda::detail

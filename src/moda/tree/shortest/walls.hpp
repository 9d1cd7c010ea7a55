// Keeps the paths of the method `shortest` from stepping over matter that they do not see.
//
// A step reads the opacity only at its two ends, and the least path would seek out every place
// where it can hop over a wall. So a step is barred if a much more opaque particle lies between its
// ends. The path must then take shorter steps, which go through that particle.
#pragma once

#include <moda/tree/shortest/particle_graph.hpp>

namespace moda::detail {

/// A particle is a wall to a step if its opacity exceeds the geometric mean of the ends' by this
/// factor. A lower one would also bar the steps across a gradient that they resolve well.
inline constexpr int wall_contrast = 3;

template <class Real>
struct Walls {
  /// The highest opacity in each leaf, and in it together with the leaves that touch it.
  Array<Real> most_opaque, most_opaque_around;
  /// The particles from which all ways out are barred. They may take any step.
  Array<std::uint8_t> is_stranded;

  /// A particle lies between the ends of a step if it is closer to both than they are to each
  /// other. Only those in the leaf of `from`, and in the leaves that touch it, count.
  KOKKOS_FORCEINLINE_FUNCTION bool lie_across(ParticleGraph<Real> const& graph,
                                              Array<Real> const& kappa, int from, int to) const
  {
    auto const root = [&](int place) { return square_root(flushed<Real>(kappa(place))); };
    Real const limit = max(root(from) * root(to) * wall_contrast, smallest<Real>);
    int const leaf = graph.leaf_of(from);
    if (most_opaque_around(leaf) <= limit || is_stranded(from) != 0) {
      return false;
    }

    Vec<Real> const start = graph.tree.members(from).position;
    Vec<Real> const end = graph.tree.members(to).position;
    // The margin keeps rounding from deciding about the points of a lattice that are just as far.
    Real const between = flushed<Real>(Real(0.99) * squared(end - start));
    auto const holds_wall = [&](int other_leaf) {
      NodeSet<Real> const& set = graph.node_sets(other_leaf);
      if (most_opaque(other_leaf) <= limit || set.bounds.squared_distance(start) >= between ||
          set.bounds.squared_distance(end) >= between) {
        return false;
      }
      for (int place = set.begin; place < set.end; ++place) {
        Vec<Real> const position = graph.tree.members(place).position;
        if (kappa(place) > limit && squared(position - start) < between &&
            squared(position - end) < between) {
          return true;
        }
      }
      return false;
    };
    LeafGraph const& touching = graph.touching;
    bool is_barred = holds_wall(leaf);
    for (Index edge = touching.row_map(leaf); edge < touching.row_map(leaf + 1) && !is_barred;
         ++edge) {
      is_barred = holds_wall(touching.entries(edge));
    }
    return is_barred;
  }
};

/// Prepares `walls` for an opacity in the tree's order. No particle is stranded yet.
template <class Real>
void find_walls(ExecutionSpace const& space, ParticleGraph<Real> const& graph,
                Array<Real> const& kappa, Walls<Real> const& walls)
{
  counted::parallel_for(
      "moda::tree::most_opaque", graph.tree.all_leaves(space), KOKKOS_LAMBDA(Index leaf) {
        Real highest = 0;
        for (int place = graph.node_sets(leaf).begin; place < graph.node_sets(leaf).end; ++place) {
          highest = max(kappa(place), highest);
        }
        walls.most_opaque(leaf) = highest;
      });
  counted::parallel_for(
      "moda::tree::most_opaque_around", graph.tree.all_leaves(space), KOKKOS_LAMBDA(Index leaf) {
        LeafGraph const& touching = graph.touching;
        Real highest = walls.most_opaque(leaf);
        for (Index edge = touching.row_map(leaf); edge < touching.row_map(leaf + 1); ++edge) {
          highest = max(walls.most_opaque(touching.entries(edge)), highest);
        }
        walls.most_opaque_around(leaf) = highest;
      });
  fill(space, walls.is_stranded, 0);
}

} // namespace moda::detail

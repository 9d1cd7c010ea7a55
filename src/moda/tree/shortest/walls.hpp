// Keeps the paths of the method `shortest` from stepping over matter that they do not see.
//
// A step reads the opacity only at its two ends, and the least path would seek out every place
// where it can hop over a wall. So a step is barred if a much more opaque particle lies between its
// ends, or if any particle lies where it counts on a void. The path must then take shorter steps.
#pragma once

#include <moda/tree/shortest/particle_graph.hpp>

namespace moda::detail {

/// A particle is a wall to a step if its opacity exceeds the geometric mean of the ends' by this
/// factor. A lower one would also bar the steps across a gradient that they resolve well.
inline constexpr int wall_contrast = 3;

/// Whether `test` holds for the leaf or for one that touches it. Only their particles bar a step.
template <class Test>
KOKKOS_FORCEINLINE_FUNCTION bool any_leaf_around(LeafGraph const& touching, int leaf,
                                                 Test const& test)
{
  bool holds = test(leaf);
  for (Index edge = touching.row_map(leaf); edge < touching.row_map(leaf + 1) && !holds; ++edge) {
    holds = test(touching.entries(edge));
  }
  return holds;
}

/// The part of a step that is beyond the reach of both ends counts as a void, and costs nothing.
/// This tells whether a particle lies in the ball around the void, which extends to half a reach
/// from each end. A smaller ball would often fit between the particles.
template <class AnyFaces, class Real>
KOKKOS_FORCEINLINE_FUNCTION bool has_false_void(AnyFaces const& faces,
                                                ParticleGraph<Real> const& graph, int from, int to)
{
  int const leaf = graph.leaf_of(from);
  Vec<Real> const start = graph.tree.members(from).position;
  Vec<Real> const offset = faces.offset(start, graph.tree.members(to).position);
  Real const length = norm(offset);
  Real const reach = graph.node_sets(leaf).reach;
  Real const both_reaches = reach + graph.node_sets(graph.leaf_of(to)).reach;
  if (length <= both_reaches || length * length < clear_of_denormals<Real>) {
    return false;
  }
  Real const radius = (length - both_reaches / 2) / 2;
  Vec<Real> const centre = faces.wrapped(start + (reach / 2 + radius) / length * offset);
  return any_leaf_around(graph.touching, leaf, [&](int other_leaf) {
    NodeSet<Real> const& set = graph.node_sets(other_leaf);
    for (int place = set.begin; place < set.end; ++place) {
      if (faces.squared_distance(centre, graph.tree.members(place).position) < radius * radius) {
        return true;
      }
    }
    return false;
  });
}

template <class Real>
struct Walls {
  /// The highest opacity in each leaf, and in it together with the leaves that touch it.
  Array<Real> most_opaque, most_opaque_around;
  /// The particles from which all ways out are barred. They may take any step.
  Array<std::uint8_t> is_stranded;

  template <class AnyFaces>
  KOKKOS_FORCEINLINE_FUNCTION bool bars(AnyFaces const& faces, ParticleGraph<Real> const& graph,
                                        Array<Real> const& kappa, int from, int to) const
  {
    if (is_stranded(from) != 0) {
      return false;
    }
    return has_wall(faces, graph, kappa, from, to) || has_false_void(faces, graph, from, to);
  }

  /// A particle lies between the ends of a step if it is closer to both than they are to each
  /// other.
  template <class AnyFaces>
  KOKKOS_FORCEINLINE_FUNCTION bool has_wall(AnyFaces const& faces, ParticleGraph<Real> const& graph,
                                            Array<Real> const& kappa, int from, int to) const
  {
    auto const root = [&](int place) { return square_root(flushed<Real>(kappa(place))); };
    Real const limit = max(root(from) * root(to) * wall_contrast, smallest<Real>);
    int const leaf = graph.leaf_of(from);
    if (most_opaque_around(leaf) <= limit) {
      return false;
    }

    Vec<Real> const start = graph.tree.members(from).position;
    Vec<Real> const end = graph.tree.members(to).position;
    // The margin keeps rounding from deciding about the points of a lattice that are just as far.
    Real const between = flushed<Real>(Real(0.99) * faces.squared_distance(start, end));
    auto const holds_wall = [&](int other_leaf) {
      NodeSet<Real> const& set = graph.node_sets(other_leaf);
      if (most_opaque(other_leaf) <= limit ||
          faces.squared_distance(set.bounds, start) >= between ||
          faces.squared_distance(set.bounds, end) >= between) {
        return false;
      }
      for (int place = set.begin; place < set.end; ++place) {
        Vec<Real> const position = graph.tree.members(place).position;
        if (kappa(place) > limit && faces.squared_distance(start, position) < between &&
            faces.squared_distance(end, position) < between) {
          return true;
        }
      }
      return false;
    };
    return any_leaf_around(graph.touching, leaf, holds_wall);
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
        Real highest = walls.most_opaque(leaf);
        for_each_neighbour(graph.touching, static_cast<int>(leaf),
                           [&](int other) { highest = max(walls.most_opaque(other), highest); });
        walls.most_opaque_around(leaf) = highest;
      });
  fill(space, walls.is_stranded, 0);
}

} // namespace moda::detail

#include <moda/tree/shortest/particle_exits.hpp>

#include <moda/tree/build/cones.hpp>

namespace moda::detail {
namespace {

/// The directions of the leaves' cones, and both ways along each axis, which suit a box.
constexpr int look_count = direction_count + 6;

template <class Real>
Directions<Real, look_count> ways_to_look(Frame const& frame)
{
  auto const spread = spread_directions<Real>(frame);
  Directions<Real, look_count> ways{};
  for (int n = 0; n < look_count; ++n) {
    ways.set(n, spread[n % direction_count]);
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (frame.present[axis] != 0) {
      ways.set(direction_count + 2 * axis, Vec<Real>{}.with(axis, 1));
      ways.set(direction_count + 2 * axis + 1, Vec<Real>{}.with(axis, -1));
    }
  }
  return ways;
}

template <class Real>
struct FindParticleExit {
  ParticleGraph<Real> graph;
  Array<OpenSides> sides;
  Directions<Real, look_count> ways;

  KOKKOS_FUNCTION void operator()(Index index) const
  {
    auto const place = static_cast<int>(index);
    int const leaf = graph.leaf_of(place);
    graph.exits(place) = -1;
    if (sides(leaf).is_on_surface == 0 || graph.escapes(place) != 0) {
      return;
    }
    // A flat surface lies up to 21 degrees from the nearest direction, which gives its particles a
    // cover of a quarter of the reach. A thicker cover may go on where the particle cannot see it.
    Real const reach = graph.node_sets(leaf).reach;
    Real const cover = thinnest_cover(place, reach);
    if (cover <= reach / 3 && sees_out(place, reach)) {
      // The matter ends half a spacing beyond the outermost particle.
      graph.exits(place) = cover + graph.tree.spacing_in(leaf) / 2;
    }
  }

  /// The cover in one direction is the height of the highest neighbour that lies in a ball on top
  /// of the particle. Unlike a half space, a ball fits a surface that is hollow or a little tilted.
  KOKKOS_FORCEINLINE_FUNCTION Real thinnest_cover(int place, Real radius) const
  {
    Real cover[look_count] = {};
    graph.for_each_step(place, [&](int /*other*/, Vec<Real> offset, Real /*its_reach*/) {
      if (squared(offset) > radius * radius) {
        return;
      }
      Real const floor_of_ball = squared(offset) / (2 * radius);
      for (int n = 0; n < look_count; ++n) {
        Real const height = dot(offset, ways[n]);
        cover[n] = max(height > floor_of_ball ? height : 0, cover[n]);
      }
    });
    Real thinnest = infinity<Real>;
    for (Real const height : cover) {
      thinnest = min(height, thinnest);
    }
    return thinnest;
  }

  /// A long leaf may reach from the surface to the edge of a dense clump deep inside, where the
  /// next particles are out of reach. So a particle needs an empty cone beyond its own reach.
  KOKKOS_FUNCTION bool sees_out(int place, Real reach) const
  {
    int turns = 0;
    for (int n = 0; n < look_count; ++n) {
      Vec<Real> const apex = graph.tree.members(place).position + reach * ways[n];
      if (cone_is_empty(graph.tree, apex, ways[n], turns)) {
        return true;
      }
    }
    return false;
  }
};

} // namespace

template <class Real>
void find_particle_exits(ExecutionSpace const& space, ParticleGraph<Real> const& graph,
                         Array<OpenSides> const& sides)
{
  counted::parallel_for("moda::tree::find_particle_exits", graph.tree.uneven_particles(space),
                        FindParticleExit<Real>{graph, sides, ways_to_look<Real>(graph.tree.frame)});
}

template void find_particle_exits(ExecutionSpace const&, ParticleGraph<float> const&,
                                  Array<OpenSides> const&);
template void find_particle_exits(ExecutionSpace const&, ParticleGraph<double> const&,
                                  Array<OpenSides> const&);

} // namespace moda::detail

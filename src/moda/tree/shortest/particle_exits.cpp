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

/// The bodies of the kernels of `find_particle_exits`.
template <class Real>
struct FindParticleExits {
  ParticleGraph<Real> graph;
  Array<OpenSides> sides;
  Directions<Real, look_count> ways;

  /// The length that the particle's way through the surface would have. It is -1 if the particle is
  /// masked, or lies too deep.
  KOKKOS_FUNCTION Real length_out(int place) const
  {
    int const leaf = graph.leaf_of(place);
    if (sides(leaf).is_on_surface == 0 || graph.escapes(place) != 0) {
      return -1;
    }
    // A flat surface lies up to 21 degrees from the nearest direction, which gives its particles a
    // cover of a quarter of the reach. A thicker cover may go on where the particle cannot see it.
    Real const reach = graph.node_sets(leaf).reach;
    Real const cover = thinnest_cover(place, reach);
    if (cover > reach / 3) {
      return -1;
    }
    // The matter ends half a spacing beyond the outermost particle.
    return cover + graph.tree.spacing_in(leaf) / 2;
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
  /// next particles are out of reach. So a candidate needs one empty cone beyond its own reach.
  /// Each cone has a thread of its own, since its walk can be long. An empty one sets the exit.
  KOKKOS_FUNCTION void try_cone(ExitCandidate<Real> const& candidate, int way) const
  {
    Real& exit = graph.exits(candidate.place);
    if (relaxed_load(exit) >= 0) {
      return;
    }
    Real const reach = graph.node_sets(graph.leaf_of(candidate.place)).reach;
    Vec<Real> const apex = graph.tree.members(candidate.place).position + reach * ways[way];
    int turns = 0;
    if (cone_is_empty(graph.tree, apex, ways[way], turns)) {
      relaxed_store(exit, candidate.length);
    }
    graph.tree.loops.note(turns);
  }
};

} // namespace

template <class Real>
void find_particle_exits(ExecutionSpace const& space, ParticleGraph<Real> const& graph,
                         Array<OpenSides> const& sides, Array<ExitCandidate<Real>>& candidates)
{
  FindParticleExits<Real> const find{graph, sides, ways_to_look<Real>(graph.tree.frame)};
  Array<Real> const exits = graph.exits;
  counted::parallel_for(
      "moda::tree::measure_covers", graph.tree.uneven_particles(space),
      KOKKOS_LAMBDA(Index place) { exits(place) = find.length_out(static_cast<int>(place)); });

  // This lists the candidates and clears their exits, which `try_cone` may then set again.
  reserve(space, candidates, "moda::tree::exit_candidates", graph.tree.particle_count);
  Index count = 0;
  counted::parallel_scan(
      "moda::tree::list_exit_candidates", graph.tree.all_particles(space),
      KOKKOS_LAMBDA(Index place, Index & before, bool final) {
        if (exits(place) < 0) {
          return;
        }
        if (final) {
          candidates(before) = {static_cast<int>(place), exits(place)};
          exits(place) = -1;
        }
        ++before;
      },
      count);

  UnevenRange const cones = in_chunks(space, count * look_count, tuning().chunk_items * look_count);
  counted::parallel_for(
      "moda::tree::try_particle_cones", cones, KOKKOS_LAMBDA(Index cone) {
        find.try_cone(candidates(cone / look_count), static_cast<int>(cone % look_count));
      });
}

template void find_particle_exits(ExecutionSpace const&, ParticleGraph<float> const&,
                                  Array<OpenSides> const&, Array<ExitCandidate<float>>&);
template void find_particle_exits(ExecutionSpace const&, ParticleGraph<double> const&,
                                  Array<OpenSides> const&, Array<ExitCandidate<double>>&);

} // namespace moda::detail

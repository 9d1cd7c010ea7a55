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
  Cones<Real> cones;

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
    BoxFaces<Real> const& faces = graph.tree.faces;
    Real cover[look_count] = {};
    auto const add = [&](int n, Vec<Real> offset) {
      Real const floor_of_ball = squared(offset) / (2 * radius);
      Real const height = dot(offset, ways[n]);
      cover[n] = max(height > floor_of_ball ? height : 0, cover[n]);
    };
    // Along a short period the ball may hold another image than the one nearest the particle.
    auto const add_images = [&](Vec<Real> offset) {
      for (int n = 0; n < look_count; ++n) {
        add(n, faces.image_near(offset, radius * ways[n]));
      }
    };
    graph.for_each_step(faces, place, [&](int /*other*/, Vec<Real> offset, Real /*its_reach*/) {
      if (squared(offset) > radius * radius) {
        return;
      }
      if (faces.are_joined) {
        add_images(offset);
      } else {
        for (int n = 0; n < look_count; ++n) {
          add(n, offset);
        }
      }
    });
    if (faces.are_joined) {
      add_images({}); // The particle's own images can cover it too.
    }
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
    int const leaf = graph.leaf_of(candidate.place);
    Vec<Real> const position = graph.tree.members(candidate.place).position;
    int turns = 0;
    if (cones.is_empty(graph.tree, leaf, position, graph.node_sets(leaf).reach, ways[way], turns)) {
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
  FindParticleExits<Real> const find{graph, sides, ways_to_look<Real>(graph.tree.frame),
                                     Cones<Real>(graph.tree)};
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

template <class Real>
Index count_ways_out(ExecutionSpace const& space, ParticleGraph<Real> const& graph)
{
  Index count = 0;
  counted::parallel_reduce(
      "moda::tree::count_ways_out", graph.tree.all_particles(space),
      KOKKOS_LAMBDA(Index place, Index & sum) {
        if (graph.escapes(place) != 0 || graph.exits(place) >= 0) {
          ++sum;
        }
      },
      count);
  return count;
}

template Index count_ways_out(ExecutionSpace const&, ParticleGraph<float> const&);
template Index count_ways_out(ExecutionSpace const&, ParticleGraph<double> const&);
template void find_particle_exits(ExecutionSpace const&, ParticleGraph<float> const&,
                                  Array<OpenSides> const&, Array<ExitCandidate<float>>&);
template void find_particle_exits(ExecutionSpace const&, ParticleGraph<double> const&,
                                  Array<OpenSides> const&, Array<ExitCandidate<double>>&);

} // namespace moda::detail

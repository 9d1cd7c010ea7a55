// Where the paths of the method `shortest` leave the particles.
//
// The leaves tell which side of the matter is the outside, but they are too coarse to tell how far
// a particle lies below it. So each particle of a leaf on the surface looks at its own neighbours.
#pragma once

#include <moda/tree/build/surface.hpp>
#include <moda/tree/shortest/particle_graph.hpp>

namespace moda::detail {

/// A particle whose cover is thin enough for a way out, and the length of that way.
template <class Real>
struct ExitCandidate {
  int place;
  Real length;
};

/// Sets the exits of the graph, given what `find_surface` has left in `sides`. The caller keeps
/// `candidates` only so that the next build need not allocate them again.
template <class Real>
void find_particle_exits(ExecutionSpace const& space, ParticleGraph<Real> const& graph,
                         Array<OpenSides> const& sides, Array<ExitCandidate<Real>>& candidates);

/// Counts the particles that are masked, or have an exit.
template <class Real>
Index count_ways_out(ExecutionSpace const& space, ParticleGraph<Real> const& graph);

} // namespace moda::detail

// Where the paths of the method `shortest` leave the particles.
//
// The leaves tell which side of the matter is the outside, but they are too coarse to tell how far
// a particle lies below it. So each particle of a leaf on the surface looks at its own neighbours.
#pragma once

#include <moda/tree/build/surface.hpp>
#include <moda/tree/shortest/particle_graph.hpp>

namespace moda::detail {

/// Sets the exits of the graph, given what `find_surface` has left in `sides`.
template <class Real>
void find_particle_exits(ExecutionSpace const& space, ParticleGraph<Real> const& graph,
                         Array<OpenSides> const& sides);

} // namespace moda::detail

#pragma once

#include "particles/input.hpp"

#include <moda/tree/solver.hpp>

namespace miniapp {

/// One value for each particle of the input, in its order. `snapshot` is null for a problem.
/// `solver`, if there is one, gives sample paths.
template <class Real>
void write_particles(Report const& report, Snapshot const* snapshot,
                     ParticleCase<Real> const& particles, ParticleBins<Real> const& tau,
                     moda::TreeSolver<Real> const* solver);

} // namespace miniapp

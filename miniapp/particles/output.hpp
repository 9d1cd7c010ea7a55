#pragma once

#include "particles/input.hpp"

#include <moda/tree/solver.hpp>

namespace miniapp {

/// One value for each particle of the input, in its order. `snapshot` is null for a problem.
template <class Real>
void write_particles(Report const& report, Snapshot const* snapshot, ParticleCase<Real> const& particles,
                     Array<Real> const& tau, moda::TreeSolver<Real> const& solver);

} // namespace miniapp

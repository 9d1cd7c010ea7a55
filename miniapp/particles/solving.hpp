// The tree solver on one process or on solver ranks, and the check of what it found.
#pragma once

#include "particles/case.hpp"
#include "report.hpp"

#include <moda/tree/solver.hpp>

namespace miniapp {

/// Times the solves, checks the last, and fills in the report. Every rank gets all of `tau`.
template <class Real>
void solve_particles(Report& report, moda::TreeSolver<Real>& solver,
                     ParticleCase<Real> const& particles, ParticleBins<Real> const& tau);

} // namespace miniapp

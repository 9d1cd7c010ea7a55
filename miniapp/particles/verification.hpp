// Checks that hold for any particles and opacity. They run on the host in double precision, and
// share no code with the solver.
#pragma once

#include "particles/case.hpp"
#include "report.hpp"

namespace miniapp {

/// The leaves hold each particle once, every chain escapes, no step is longer than the way between
/// its ends, and each depth is the sum along its chain. Returns what it found wrong.
template <class Real>
Faults check_particles(Positions<Real> const& positions, Array<Real> const& kappa,
                       Array<Real> const& tau, moda::TreePaths<Real> const& paths,
                       double tau_boundary);

} // namespace miniapp

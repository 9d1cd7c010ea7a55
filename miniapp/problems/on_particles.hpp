// The problems as particles: of equal mass for the collisions, and else at Sobol points.
#pragma once

#include "particles/case.hpp"
#include "report.hpp"

namespace miniapp {

template <class Real>
ParticleCase<Real> generate_particles(Settings const& settings);

/// The errors against the exact depth, if that is known and any particle is deep enough to count.
template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, ParticleCase<Real> const& particles,
                                     Array<Real> const& tau);

/// The most that the mean error of a correct result can be.
double particle_error_bound(Settings const& settings);

} // namespace miniapp

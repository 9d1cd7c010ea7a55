// Particles from a file.
#pragma once

#include "particles/case.hpp"
#include "report.hpp"

#include <moda/io/detail/snapshot.hpp>

namespace miniapp {

using moda::io::detail::Snapshot;

/// Nothing if the input is a grid.
std::optional<Snapshot> read_particles(Report& report);

/// Checks the values, and makes the opacity of the kept particles.
template <class Real>
ParticleCase<Real> prepare_particles(Snapshot const& snapshot, Report& report);

} // namespace miniapp

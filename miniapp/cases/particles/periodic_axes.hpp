// Turns --periodic into the faces that the tree joins, and records them.
#pragma once

#include "cases/common/description.hpp"

#include <moda/io/snapshot.hpp>
#include <moda/tree/particles.hpp>

namespace miniapp {

/// The box of a generated problem runs from `-half_box` to `half_box` on each of its axes.
moda::PeriodicAxes periodic_axes_of_model(Request const& request, double half_box);

/// The faces are those of --box, or else those that the file states. Throws if neither has them.
moda::PeriodicAxes periodic_axes_of_file(Request const& request, moda::io::Snapshot const& snapshot,
                                         Warnings& warnings);

/// Adds them to the description's geometry.
void describe_periodic_axes(moda::PeriodicAxes const& periodic, Description& description);

} // namespace miniapp

#pragma once

#include "report.hpp"

namespace miniapp {

/// Makes or reads the particles, solves, verifies and writes them, and fills in the report. Returns
/// false if the settings describe a grid.
bool run_particles(Report& report);

} // namespace miniapp

#pragma once

#include "report.hpp"

namespace miniapp {

/// Makes or reads the grid that the report's settings name; solves, verifies and writes it.
void run_grid(Report& report);

} // namespace miniapp

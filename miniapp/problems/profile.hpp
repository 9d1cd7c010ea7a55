#pragma once

#include "report.hpp"

namespace miniapp {

/// Reads the table that --profile names into the settings, and completes them from it.
void read_profile(Report& report);

} // namespace miniapp

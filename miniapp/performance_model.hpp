// The memory traffic that each stage cannot avoid. docs/benchmark.md derives it.
#pragma once

#include "report.hpp"

namespace miniapp {

/// Bytes for each cell of the grid, if every value that the stage needs is moved once.
double least_traffic(Report const& report, std::string const& stage);

/// The rate at which `bytes` a cell were moved, over that of the run's one pass.
double share_of_bandwidth(Report const& report, double bytes, double seconds);

} // namespace miniapp

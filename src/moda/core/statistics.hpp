#pragma once

#include <moda/core/index.hpp>

#include <string_view>
#include <vector>

namespace moda {

struct StageTime {
  std::string_view name;
  double seconds = 0;
};

/// What a solver's last call did.
struct Statistics {
  /// In the order in which they first ran.
  std::vector<StageTime> stages;
  /// In a tree, the cells here and below are the particles of such leaves.
  Index escape_cells = 0;
  /// Cells whose chain never escaped, and which were repaired; the most in any bin.
  Index blocked_cells = 0;
  Index leaves = 0;
  /// For each bin of the last solve, the bin whose paths it took.
  std::vector<int> path_bins;
};

} // namespace moda

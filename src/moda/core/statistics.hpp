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
  /// In the order in which they ran.
  std::vector<StageTime> stages;
  /// In a tree, the cells here and below are the particles of such leaves.
  Index escape_cells = 0;
  /// Cells whose chain never escaped, and which took their least-cost path.
  Index blocked_cells = 0;
  Index leaves = 0;
};

} // namespace moda

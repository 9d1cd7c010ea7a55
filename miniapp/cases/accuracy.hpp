// Measures how far a result lies from the least depths, where no exact depth is known.
#pragma once

#include "cases/common/case.hpp"

namespace miniapp {

/// A mean error above this gets a warning.
inline constexpr double most_tolerated_error = 0.1;

struct Accuracy {
  /// The errors against `shortest`. No cell counts if they were not measured.
  Errors errors;
  /// Whether they come from a sample of the cells.
  bool is_estimate = false;
  /// The time that it took to find them.
  double seconds = 0;
  /// Why they were not measured, or "".
  std::string omission;
};

/// Takes the bins that this rank solved along paths of their own. All ranks call this together.
Accuracy measure_accuracy(Request const& request, Case const& the_case,
                          std::vector<int> const& path_bins, Warnings& warnings);

} // namespace miniapp

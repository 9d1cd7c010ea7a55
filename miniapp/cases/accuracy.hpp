// Measures how far a result lies from the least depths, where no exact depth is known.
#pragma once

#include "cases/common/case.hpp"
#include "system/device.hpp"

namespace miniapp {

struct Accuracy {
  /// The errors against `shortest`. No cell counts if they were not measured.
  Errors errors;
  /// Whether they come from a sample of the cells.
  bool is_estimate = false;
  /// The time that it took to find them.
  double seconds = 0;
  /// What the run had held before. The reference's memory is no part of the method's.
  std::optional<PeakMemory> memory_before;
  /// Why they were not measured, or "".
  std::string omission;
};

/// Takes the bins that this rank solved along paths of their own. All ranks call this together.
Accuracy measure_accuracy(Request const& request, Case const& the_case,
                          std::vector<int> const& path_bins, Warnings& warnings);

} // namespace miniapp

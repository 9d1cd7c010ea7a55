// The second step of a run: from a case to what was measured on it.
#pragma once

#include "cases/accuracy.hpp"
#include "cases/error_bound.hpp"
#include "cases/timing.hpp"

namespace miniapp {

/// All of it holds for all ranks together.
struct Measurement {
  Timing timing;
  /// In a tree, these count the particles in the escape leaves and in the blocked leaves.
  Index escape_cells = 0, blocked_cells = 0;
  Index leaves = 0;
  /// For each bin, the one whose paths it took.
  std::vector<Index> path_bins;

  Summary summary;
  /// The most that the mean of the summary's errors may be.
  double error_bound = 0;
  /// The errors of the bins that took another's paths, against the depths along their own.
  Errors added_errors;
  /// This is measured only if the request asks for it.
  Accuracy accuracy;
  /// What the checks found wrong.
  Faults faults;

  bool verified() const { return faults.empty(); }
  /// Whether the errors against an exact depth were held to a bound that means something.
  bool has_checked_errors() const
  {
    return summary.errors.cells != 0 && error_bound <= most_telling_bound;
  }
};

/// Times the solves, checks the last one, and sums up its depths. All ranks call this together.
Measurement measure(Request const& request, Case& the_case, Warnings& warnings);

} // namespace miniapp

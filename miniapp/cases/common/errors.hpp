// The measure of how far depths lie from a reference.
#pragma once

#include "system/basics.hpp"

namespace miniapp {

/// Errors count only where the reference is deeper than this. Nearer to the surface the depth goes
/// to zero, and a relative error has no bound.
inline constexpr double least_counted_depth = 0.1;

/// Statistics of relative errors.
struct Errors {
  double mean = 0, p99 = 0, max = 0;
  /// The cells or particles that counted.
  Index cells = 0;
  /// The standard error of the mean, if that comes from a sample, and else 0.
  double uncertainty = 0;
  /// The mean over a sample of how far a cell's opacity dips below its neighbours', and else 0.
  double roughness = 0;
  /// Whether a sampled field has thin walls or narrow gaps.
  bool has_walls_or_gaps = false;

  /// Whether chance alone, at four standard errors, could put the mean off by a third.
  bool rests_on_few_cells() const { return 4 * uncertainty > mean / 3; }
};

} // namespace miniapp

// The checks work with ranges that must hold the solver's value, whichever way it has rounded.
#pragma once

namespace moda::verify::detail {

/// The least and the most that a value can be.
struct Interval {
  double low, high;

  bool holds(double value) const { return value >= low && value <= high; }
};

} // namespace moda::verify::detail

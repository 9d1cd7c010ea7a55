// How the lengths of a step on particles depend on the opacities at its ends.
#pragma once

#include <moda/verify/detail/checked_tree.hpp>

namespace moda::verify::detail {

/// The opacity for which the solver found the paths.
enum class PathsFor { this_opacity, any_opacity };

/// The ratio g of the geometric mean of the two opacities to their arithmetic mean. It lies from 0
/// to 1 for any opacities.
template <class Real>
Interval geometric_over_arithmetic(StepEnd const& start, StepEnd const& end, PathsFor paths_for)
{
  if (paths_for == PathsFor::any_opacity) {
    return {0, 1};
  }
  // A mean may round, or underflow, once for each of its particles.
  auto const opacity_at = [](StepEnd const& at) {
    double const slack = 2 * (at.particles + 1.0) *
                         (CheckedTree<Real>::epsilon * at.kappa + CheckedTree<Real>::smallest);
    return Interval{std::max(at.kappa - slack, 0.0), at.kappa + slack};
  };
  Interval const a = opacity_at(start);
  Interval const b = opacity_at(end);
  // g grows with the ratio of the lower opacity to the higher one.
  auto const g = [](double ratio) { return 2 * std::sqrt(ratio) / (1 + ratio); };
  return {g(std::min(a.low / b.high, b.low / a.high)),
          g(std::min(std::min(a.high, b.high) / std::max(a.low, b.low), 1.0))};
}

} // namespace moda::verify::detail

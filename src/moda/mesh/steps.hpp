// The steps from a cell to its neighbours, and their optical depths.
#pragma once

#include <moda/core/options.hpp>
#include <moda/mesh/box.hpp>

#include <vector>

namespace moda::detail {

/// A step goes up to this many cells along each axis.
inline constexpr int step_reach = 2;

/// A step's code is a number of three digits in base 5. Each digit is the step's length along one
/// of the caller's axes, plus 2. The code fits one byte, which is how a successor is stored.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION constexpr T step_code(T first, T second, T third)
{
  return 25 * first + 5 * second + third + (25 + 5 + 1) * step_reach;
}

inline constexpr int step_codes = 125;
/// The code of a cell that has no successor.
inline constexpr int no_step = step_code(0, 0, 0);

/// The inverse of `step_code`.
KOKKOS_FORCEINLINE_FUNCTION Cell step_of_code(int code)
{
  return {code / 25 - step_reach, code / 5 % 5 - step_reach, code % 5 - step_reach};
}

template <class Real>
struct Step {
  /// The offset to the neighbour, in the kernels' axis order.
  Cell offset;
  /// The offset from the start to the next cell on the way, and from the last cell on the way to
  /// the end. It is zero for a step to a touching cell.
  Cell inward;
  /// A quarter of the length in space. It is zero if the method does not take this step.
  Real weight;
  int code;

  KOKKOS_FORCEINLINE_FUNCTION bool is_allowed() const { return weight != 0; }
};

/// The steps of all 125 codes, in the order of their codes. A step is allowed unless it is a
/// multiple of a shorter one, is too long for the method, or does not fit the grid.
template <class Real>
std::vector<Step<Real>> make_steps(Box const& box, AxisOrder order, Options const& options);

template <class Real>
std::vector<Step<Real>> allowed_steps(std::vector<Step<Real>> const& step_by_code)
{
  std::vector<Step<Real>> steps;
  std::copy_if(step_by_code.begin(), step_by_code.end(), std::back_inserter(steps),
               [](Step<Real> const& step) { return step.is_allowed(); });
  return steps;
}

/// The optical depth of a step, which is one term of the sum in Eq. (5). The opacities are those at
/// its start, after its start, before its end and at its end. The two in between keep a long step
/// from jumping over a thin sheet. Where `inward` is zero, this is the trapezoid rule.
template <class Real, class Values>
KOKKOS_FORCEINLINE_FUNCTION Values step_cost(Real weight, Values start, Values after_start,
                                             Values before_end, Values end)
{
  return weight * ((start + after_start) + (before_end + end));
}

} // namespace moda::detail

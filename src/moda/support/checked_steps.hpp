// The steps of a grid and their optical depths. The checks and the program use this. The solvers
// must not, or a fault in it would escape the checks.
#pragma once

#include <moda/core/views.hpp>
#include <moda/support/arrays.hpp>
#include <moda/support/cell.hpp>

#include <cmath>
#include <vector>

namespace moda::support {

/// The offsets from -2 to 2 on each axis, among which the 98 steps lie.
inline constexpr int offset_count = 5 * 5 * 5;

KOKKOS_INLINE_FUNCTION Cell nth_offset(int number)
{
  return {number / 25 - 2, number / 5 % 5 - 2, number % 5 - 2};
}

KOKKOS_INLINE_FUNCTION int number_of_offset(Cell offset)
{
  return static_cast<int>(flatten(Cell{5, 5, 5}, offset + Cell{2, 2, 2}));
}

/// An offset whose components are all even is zero, or twice a shorter step.
KOKKOS_INLINE_FUNCTION bool is_step(Cell offset)
{
  return offset.i % 2 != 0 || offset.j % 2 != 0 || offset.k % 2 != 0;
}

/// The offset from a step's start to the nearer of its two inner cells.
KOKKOS_INLINE_FUNCTION Cell inward_along(Cell step) { return step / Cell{2, 2, 2}; }

/// Brings a cell that lies across a periodic face back into a grid that has no halo.
struct Wrap {
  /// This is 0 on the axes that do not wrap.
  Cell period{};

  KOKKOS_FORCEINLINE_FUNCTION Cell operator()(Cell cell) const
  {
    return {period.i == 0 ? cell.i : modulo(cell.i, period.i),
            period.j == 0 ? cell.j : modulo(cell.j, period.j),
            period.k == 0 ? cell.k : modulo(cell.k, period.k)};
  }
};

inline double length_of(Cell step, PerAxis<double> const& spacing)
{
  return std::hypot(step.i * spacing[0], step.j * spacing[1], step.k * spacing[2]);
}

/// The optical depth of a step, in double precision whatever the solver's was.
template <class Real>
class StepCost {
public:
  /// `ends_only` selects the paper's trapezoid rule.
  StepCost(ExecutionSpace const& space, PerAxis<double> const& spacing,
           GridView<Real const, 3> const& kappa, bool ends_only, Wrap wrap = {})
      : kappa_(kappa), ends_only_(ends_only), wrap_(wrap)
  {
    std::vector<double> lengths(offset_count);
    for (int number = 0; number < offset_count; ++number) {
      lengths[number] = length_of(nth_offset(number), spacing);
    }
    lengths_ = upload(space, "moda::step_lengths", lengths);
  }

  KOKKOS_FORCEINLINE_FUNCTION double length(Cell step) const
  {
    return lengths_(number_of_offset(step));
  }

  KOKKOS_FORCEINLINE_FUNCTION double opacity(Cell cell) const { return at(kappa_, wrap_(cell)); }

  /// The length times the mean opacity of the two ends and of two cells between them. In a short
  /// step, and in the paper's trapezoid rule, the inner cells are the ends again.
  KOKKOS_FORCEINLINE_FUNCTION double operator()(Cell from, Cell step) const
  {
    Cell const to = from + step;
    Cell inward{0, 0, 0};
    if (!ends_only_) {
      inward = inward_along(step);
    }
    return length(step) / 4 *
           (opacity(from) + opacity(from + inward) + opacity(to - inward) + opacity(to));
  }

private:
  GridView<Real const, 3> kappa_;
  bool ends_only_;
  Wrap wrap_;
  Array<double> lengths_;
};

} // namespace moda::support

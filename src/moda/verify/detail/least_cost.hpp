// The check that no path is cheaper than the one that was found. By Bellman's principle, that holds
// if no single step of any cell would lower its depth.
#pragma once

#include <moda/core/methods.hpp>
#include <moda/verify/detail/checked_grid.hpp>

#include <limits>

namespace moda::verify::detail {

template <class Real>
Faults check_least_cost(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau)
{
  Cells const cells = grid.cells;
  auto const cost = step_cost_on<Real>(grid, kappa);
  int const longest_step_squared = info(grid.options.method).longest_step_squared;

  // Relaxation charges a rounding for each step, so that a path of many steps may lose a near tie.
  double const steps_across = cells.whole.i + cells.whole.j + cells.whole.k;
  double const rounding = 1e-5 + 100 * steps_across * std::numeric_limits<Real>::epsilon();
  double const underflow = underflow_of<Real>(grid);

  Index const improvable = grid.count(
      "moda::verify::least_cost", KOKKOS_LAMBDA(Cell cell) {
        if (cells.escapes(cell) || !cells.is_sampled(cell)) {
          return false;
        }
        for (int number = 0; number < offset_count; ++number) {
          Cell const step = nth_offset(number);
          int const length_squared = step.i * step.i + step.j * step.j + step.k * step.k;
          if (!is_step(step) || length_squared > longest_step_squared ||
              !contains(cells.held, cells.after(cell, step))) {
            continue;
          }
          double const depth_by_step = at(tau, cells.after(cell, step)) + cost(cell, step);
          if (depth_by_step * (1 + rounding) + underflow < at(tau, cell)) {
            return true;
          }
        }
        return false;
      });

  Faults faults;
  add_fault(faults, "another step would give a lower tau", improvable);
  return faults;
}

} // namespace moda::verify::detail

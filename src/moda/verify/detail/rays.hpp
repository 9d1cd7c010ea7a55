// The check of the local rays, which marches them again from a sample of the cells.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>

#include <limits>

namespace moda::verify::detail {

/// The cost of repeating one step up to an escape cell. It is infinite if the ray leaves the grid
/// before it meets one.
template <class Real>
KOKKOS_FUNCTION double cost_of_ray(Cells const& cells, StepCost<Real> const& cost, Cell cell,
                                   Cell step)
{
  double sum = 0;
  for (; !cells.escapes(cell); cell = cell + step) {
    if (!contains(cells.held, cell + step)) {
      return support::infinity<double>;
    }
    sum += cost(cell, step);
  }
  return sum;
}

template <class Real>
Faults check_rays(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau)
{
  Cells const cells = grid.cells;
  auto const cost = step_cost_on<Real>(grid, kappa);
  // The solver rounds the boundary's depth to its own precision.
  double const boundary{static_cast<Real>(grid.options.tau_boundary)};

  // Each step of a ray may round.
  double const steps_across = cells.whole.i + cells.whole.j + cells.whole.k;
  double const rounding = (4 + steps_across) * std::numeric_limits<Real>::epsilon();
  double const underflow = underflow_of<Real>(grid);

  Index const wrong = grid.count(
      "moda::verify::rays", KOKKOS_LAMBDA(Cell cell) {
        if (cells.escapes(cell) || !cells.is_sampled(cell)) {
          return false;
        }
        double least = support::infinity<double>;
        for (int number = 0; number < offset_count; ++number) {
          Cell const step = nth_offset(number);
          if (is_step(step)) {
            least = support::min(boundary + cost_of_ray(cells, cost, cell, step), least);
          }
        }
        double const depth = at(tau, cell);
        bool const is_near = support::magnitude(depth - least) <= rounding * depth + underflow;
        return !is_near;
      });

  Faults faults;
  add_fault(faults, "tau is not the least depth along the rays", wrong);
  return faults;
}

} // namespace moda::verify::detail

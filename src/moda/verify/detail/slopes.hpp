// The check that depths solve the eikonal equation |grad tau| = kappa.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>
#include <moda/verify/detail/slope_rule.hpp>

namespace moda::verify::detail {

/// Tells whether a cell's upwind slope, divided by its opacity, is too far from 1.
template <class Real>
struct SlopeTest {
  Cells cells;
  StepCost<Real> cost;
  Field<Real> tau;
  double underflow;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    if (cells.escapes(cell)) {
      return false;
    }
    SlopeRule<Real> rule(at(tau, cell), underflow);
    Cell const axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (Cell const axis : axes) {
      rule.add_axis(side_along(rule, cell, axis), side_along(rule, cell, -1 * axis));
    }
    return rule.is_broken();
  }

  KOKKOS_FUNCTION UpwindSide side_along(SlopeRule<Real> const& rule, Cell cell, Cell step) const
  {
    Cell const neighbour = cells.after(cell, step);
    if (!contains(cells.held, neighbour)) {
      return {};
    }
    double const end_depth = at(tau, neighbour);
    if (!cells.escapes(neighbour)) {
      double const of_edge = cost(cell, step);
      return {rule.slope_to({end_depth, end_depth}, {of_edge, of_edge})};
    }
    double const in_matter = cost.length(step) * cost.opacity(cell);
    Interval const share = rule.slope_to({end_depth, end_depth}, {in_matter, in_matter});
    return SlopeRule<Real>::side_to_surface(share, escapes_around(cell), escapes_around(neighbour));
  }

  KOKKOS_FUNCTION EscapesAround escapes_around(Cell centre) const
  {
    using support::clamp;
    EscapesAround around;
    for (int number = 0; number < block_cells; ++number) {
      Cell const image = cells.image(centre + nth_of_block(number));
      if (cells.escapes({clamp(image.i, 0, cells.held.i - 1), clamp(image.j, 0, cells.held.j - 1),
                         clamp(image.k, 0, cells.held.k - 1)})) {
        around.add(nth_of_block(number));
      }
    }
    return around;
  }
};

template <class Real>
Faults check_slopes(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau)
{
  SlopeTest<Real> is_wrong{grid.cells, step_cost_on<Real>(grid, kappa), tau,
                           underflow_of<Real>(grid)};
  if (grid.fill_halo) {
    is_wrong.cells = with_masked_halo(grid);
  }
  Faults faults;
  add_fault(faults, "the eikonal equation has not converged",
            grid.count("moda::verify::slopes", is_wrong));
  return faults;
}

} // namespace moda::verify::detail

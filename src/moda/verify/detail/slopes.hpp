// The check that depths solve the eikonal equation |grad tau| = kappa.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>

#include <limits>

namespace moda::verify::detail {

/// Tells whether a cell's upwind slope, divided by its opacity, is too far from 1.
template <class Real>
struct SlopeTest {
  /// The scheme scales the cost of a cell's steps by a factor from 0.8 to 1.25.
  static constexpr double least_slope = 0.79;
  static constexpr double most_slope = 1.26;
  /// The square of a slope may exceed that range by this margin before the cell counts as wrong.
  static constexpr double steepness_margin = 2;
  /// A path ends at the surface of the escape cells, which lies at least a tenth of a step away.
  static constexpr double most_shortening = 10;

  static constexpr double rounding = 8 * std::numeric_limits<Real>::epsilon();

  /// The least and the most that a slope can be, given the rounding of the depths.
  struct Bounds {
    double low, high;
  };

  Cells cells;
  StepCost<Real> cost;
  Field<Real> tau;
  double underflow;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    if (cells.escapes(cell)) {
      return false;
    }
    Cell const axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    Bounds squared{0, 0};
    for (Cell const axis : axes) {
      // Upwind is the side towards which the depth falls faster.
      Bounds const ahead = slope_along(cell, axis);
      Bounds const behind = slope_along(cell, -1 * axis);
      double const low = support::max(ahead.low, behind.low);
      double const high = support::max(ahead.high, behind.high);
      squared.low += low * low;
      squared.high += high * high;
    }
    bool const steep_enough = squared.high >= least_slope * least_slope;
    bool const flat_enough = squared.low <= steepness_margin * most_slope * most_slope;
    return !steep_enough || !flat_enough;
  }

  /// The fall in depth along a step over the step's cost, or 0 if the depth does not fall.
  KOKKOS_FUNCTION Bounds slope_along(Cell cell, Cell step) const
  {
    Cell const neighbour = cell + step;
    if (!contains(cells.held, neighbour)) {
      return {0, 0};
    }
    double full_cost = cost(cell, step);
    double shortening = 1;
    if (cells.escapes(neighbour)) {
      full_cost = cost.length(step) * cost.opacity(cell);
      shortening = most_shortening;
    }
    full_cost = support::max(full_cost, support::smallest<double>); // In a vacuum it would be zero.

    double const depth = at(tau, cell);
    double const fall = depth - at(tau, neighbour);
    double const slack = rounding * depth + underflow;
    return {support::max(0.0, (fall - slack) / full_cost),
            support::max(0.0, (fall + slack) / full_cost * shortening)};
  }
};

/// A rank's mask covers only its own block, but the slopes at the block's faces depend on whether
/// the cells beyond them escape. This returns the cells with a mask that covers the halo too.
inline Cells with_masked_halo(CheckedGrid const& grid)
{
  Flags const flags = grid.make_flags("moda::verify::escape_cells");
  Cells cells = grid.cells;
  support::EscapeTest const escapes = cells.escapes;
  support::for_each_in(
      "moda::verify::mark_escape_cells", cells.own,
      KOKKOS_LAMBDA(Cell cell) { at(flags, cell) = static_cast<std::uint8_t>(escapes(cell)); },
      grid.space);
  grid.space.fence();
  grid.fill_halo(flags);
  cells.escapes.mask = flags;
  cells.escapes.mask_first = {0, 0, 0};
  return cells;
}

template <class Real>
Faults check_slopes(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau)
{
  SlopeTest<Real> is_wrong{grid.cells, StepCost<Real>(grid, kappa), tau, underflow_of<Real>(grid)};
  if (grid.fill_halo) {
    is_wrong.cells = with_masked_halo(grid);
  }
  Faults faults;
  add_fault(faults, "the eikonal equation has not converged",
            grid.count("moda::verify::slopes", is_wrong));
  return faults;
}

} // namespace moda::verify::detail

// The check that depths solve the eikonal equation |grad tau| = kappa.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>
#include <moda/verify/detail/grid_surface.hpp>

#include <limits>

namespace moda::verify::detail {

/// Tells whether a cell's upwind slope, divided by its opacity, is too far from 1.
///
/// The depth must come from the upwind equation, or from the straight way across a face of the
/// escape cells. And neither may give a lower depth than the cell has.
template <class Real>
struct SlopeTest {
  /// The scheme scales the cost of a cell's steps by a factor from 0.8 to 1.25.
  static constexpr double least_slope = 0.79;
  static constexpr double most_slope = 1.26;
  /// The square of a slope may exceed that range by this margin before the cell counts as wrong.
  static constexpr double steepness_margin = 2;
  /// The share of a step that lies before the face between its two cells.
  static constexpr double share_to_face = 0.5;

  static constexpr double rounding = 8 * std::numeric_limits<Real>::epsilon();

  /// The least and the most that a slope can be, given the rounding of the depths.
  struct Bounds {
    double low, high;
  };

  /// What the step to one neighbour says of a cell's depth.
  struct Side {
    /// The slope that the step adds to the upwind equation.
    Bounds slope{0, 0};
    /// Whether the depth is that of the straight way across a face.
    bool leaves_by_face = false;
    /// Whether the depth exceeds that of the way to the surface along this step.
    bool is_too_deep = false;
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
    bool leaves_by_face = false;
    for (Cell const axis : axes) {
      Side const ahead = side_along(cell, axis);
      Side const behind = side_along(cell, -1 * axis);
      if (ahead.is_too_deep || behind.is_too_deep) {
        return true;
      }
      leaves_by_face = leaves_by_face || ahead.leaves_by_face || behind.leaves_by_face;
      // Upwind is the side towards which the depth falls faster.
      double const low = support::max(ahead.slope.low, behind.slope.low);
      double const high = support::max(ahead.slope.high, behind.slope.high);
      squared.low += low * low;
      squared.high += high * high;
    }
    bool const steep_enough = leaves_by_face || squared.high >= least_slope * least_slope;
    bool const flat_enough = squared.low <= steepness_margin * most_slope * most_slope;
    return !steep_enough || !flat_enough;
  }

  KOKKOS_FUNCTION Side side_along(Cell cell, Cell step) const
  {
    Cell const neighbour = cells.after(cell, step);
    if (!contains(cells.held, neighbour)) {
      return {};
    }
    if (!cells.escapes(neighbour)) {
      return {slope_to(cell, neighbour, cost(cell, step))};
    }

    // This slope is taken over the whole step, so it equals the share that lies in the matter.
    Bounds const share = slope_to(cell, neighbour, cost.length(step) * cost.opacity(cell));
    Side side{{share.low, 0}};
    side.leaves_by_face = share.low <= share_to_face && share_to_face <= share.high;
    double most_share = share_to_face;
    // At the edge of a box the surface is the face. Elsewhere it may also be the smoothed one.
    if (!lies_at_edge_of_box(cells, cell) && !lies_at_edge_of_box(cells, neighbour)) {
      double const smooth_share = share_to_smooth_surface(cells, cell, neighbour);
      side.slope.high = share.high / smooth_share;
      most_share = support::max(most_share, most_slope * smooth_share);
    }
    side.is_too_deep = share.low > most_share;
    return side;
  }

  /// The fall in depth toward a neighbour over the cost of the way, or 0 if the depth does not
  /// fall.
  KOKKOS_FUNCTION Bounds slope_to(Cell cell, Cell neighbour, double cost_of_way) const
  {
    // In a vacuum the cost is zero.
    auto const divisor = support::max(cost_of_way, support::smallest<double>);
    double const depth = at(tau, cell);
    double const fall = depth - at(tau, neighbour);
    double const slack = rounding * depth + underflow;
    return {support::max(0.0, (fall - slack) / divisor),
            support::max(0.0, (fall + slack) / divisor)};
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

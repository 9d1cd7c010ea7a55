// The range in which the eikonal method keeps the upwind slope of a cell, on a grid or a mesh.
//
// The depth must come from the upwind equation, or from the straight way across a face of the
// escape cells. And neither may give a lower depth than the cell has.
#pragma once

#include <moda/verify/detail/grid_surface.hpp>
#include <moda/verify/detail/interval.hpp>

#include <limits>

namespace moda::verify::detail {

/// What the edge to one neighbour says of a cell's depth.
struct UpwindSide {
  /// The slope that the edge adds to the upwind equation, divided by the opacity.
  Interval slope{0, 0};
  /// Whether the depth is that of the straight way across a face.
  bool leaves_by_face = false;
  /// Whether the depth exceeds that of the way to the surface along this edge.
  bool is_too_deep = false;
};

/// Collects the sides of one cell, and tells whether its slope is too far from 1.
template <class Real>
class SlopeRule {
public:
  static constexpr double rounding = 8 * std::numeric_limits<Real>::epsilon();

  KOKKOS_FUNCTION SlopeRule(double depth, double underflow)
      : depth_(depth), slack_(rounding * depth + underflow)
  {
  }

  /// The fall in depth along an edge over its cost, or 0 if the depth does not fall.
  KOKKOS_FUNCTION Interval slope_to(Interval end_depth, Interval cost) const
  {
    // In a vacuum the cost is zero.
    auto const least_cost = support::max(cost.low, support::smallest<double>);
    auto const most_cost = support::max(cost.high, support::smallest<double>);
    return {support::max(0.0, (depth_ - end_depth.high - slack_) / most_cost),
            support::max(0.0, (depth_ - end_depth.low + slack_) / least_cost)};
  }

  /// The side of an edge to an escape cell. `share` is the slope over the whole edge at the cell's
  /// own opacity, so it equals the share that lies in the matter.
  KOKKOS_FUNCTION static UpwindSide side_to_surface(Interval share, EscapesAround inside,
                                                    EscapesAround outside)
  {
    UpwindSide side{{share.low, 0}};
    side.leaves_by_face = share.low <= share_to_face && share_to_face <= share.high;
    double most_share = share_to_face;
    // At the edge of a box the surface is the face. Elsewhere it may also be the smoothed one.
    if (!lies_at_edge_of_box(inside) && !lies_at_edge_of_box(outside)) {
      double const smooth_share = share_to_smooth_surface(inside, outside);
      side.slope.high = share.high / smooth_share;
      most_share = support::max(most_share, most_slope * smooth_share);
    }
    side.is_too_deep = share.low > most_share;
    return side;
  }

  KOKKOS_FUNCTION void add_axis(UpwindSide const& ahead, UpwindSide const& behind)
  {
    is_too_deep_ = is_too_deep_ || ahead.is_too_deep || behind.is_too_deep;
    leaves_by_face_ = leaves_by_face_ || ahead.leaves_by_face || behind.leaves_by_face;
    // Upwind is the side towards which the depth falls faster.
    double const low = support::max(ahead.slope.low, behind.slope.low);
    double const high = support::max(ahead.slope.high, behind.slope.high);
    squared_.low += low * low;
    squared_.high += high * high;
  }

  KOKKOS_FUNCTION bool is_broken() const
  {
    bool const steep_enough = leaves_by_face_ || squared_.high >= least_slope * least_slope;
    bool const flat_enough = squared_.low <= steepness_margin * most_slope * most_slope;
    return is_too_deep_ || !steep_enough || !flat_enough;
  }

private:
  /// The scheme scales the cost of a cell's edges by a factor from 0.8 to 1.25.
  static constexpr double least_slope = 0.79;
  static constexpr double most_slope = 1.26;
  /// The square of a slope may exceed that range by this margin before the cell counts as wrong.
  static constexpr double steepness_margin = 2;
  /// The share of an edge that lies before the face between its two cells.
  static constexpr double share_to_face = 0.5;

  double depth_;
  /// The error that rounding can leave in a fall of the depth.
  double slack_;
  Interval squared_{0, 0};
  bool leaves_by_face_ = false;
  bool is_too_deep_ = false;
};

} // namespace moda::verify::detail

// The formulas of the eikonal method, for one cell or for a SIMD register of cells.
//
// They find the edges of a cell by `edge_on_side` and `edge_behind`. A mesh has its own, in
// mesh_stencil.hpp. Those here read a uniform grid through a Stencil, which has these members:
//
//     Values             a number, or a register of numbers
//     size               the size of the grid
//     faces              what lies beyond it
//     step_by_code       the table of steps
//     depth(cell)        the optical depth so far
//     opacity(cell)
//     escapes(cell)      whether it is an escape cell
//
// A cell has six sides. Sides 2a and 2a + 1 are the low and the high one on the caller's axis a, so
// that sums round alike in every layout. An edge joins a cell to the neighbour on one side.
//
// The cells are updated until no bit changes, and by any thread. An update must therefore give the
// same bits whether or not its thread flushes denormal numbers, or the threads would undo each
// other's work for ever. So denormal opacities count as a vacuum, and the costs of the edges keep
// clear of the denormal numbers, as do their inverses.
#pragma once

#include <moda/grid/stages/escape_surface.hpp>
#include <moda/mesh/steps.hpp>

namespace moda::detail {

inline constexpr int cell_sides = 6;

template <class Stencil>
KOKKOS_FORCEINLINE_FUNCTION auto const& step_to_side(Stencil const& stencil, int side)
{
  int const axis = side / 2;
  int const way = side % 2 == 0 ? -1 : 1;
  return stencil.step_by_code(
      step_code(way * int{axis == 0}, way * int{axis == 1}, way * int{axis == 2}));
}

/// Whether the cells are narrower along some other axis than along this step. Widths that come from
/// a file's coordinates differ by their rounding, which must not count.
template <class Stencil, class Real>
KOKKOS_FORCEINLINE_FUNCTION bool is_wider(Stencil const& stencil, Step<Real> const& step)
{
  Real const clearly_less = static_cast<Real>(clearly_narrower) * step.weight;
  for (int axis = 0; axis < 3; ++axis) {
    Step<Real> const& other = step_to_side(stencil, 2 * axis);
    if (other.is_allowed() && other.weight < clearly_less) {
      return true;
    }
  }
  return false;
}

/// An edge holds this multiple of its cost. A cost whose inverse would be denormal thus overflows.
inline constexpr int cost_scale = 4;

template <class Values>
struct Edge {
  /// The optical depth at the far end. It is infinite beyond the grid.
  Values depth;
  /// The optical depth along the edge, times `cost_scale`. It is never zero.
  Values scaled_cost;

  KOKKOS_FORCEINLINE_FUNCTION Values cost() const { return scaled_cost / cost_scale; }
  KOKKOS_FORCEINLINE_FUNCTION Values inverse_cost() const { return cost_scale / scaled_cost; }

  /// The depth by this edge alone, which lies strictly above that at its far end.
  KOKKOS_FORCEINLINE_FUNCTION Values depth_at_start() const
  {
    return max(next_up(depth), depth + cost());
  }
};

/// An edge of four times `weight` in length, given the sum of the opacities at its ends. It costs
/// `stretch` times their trapezoid.
template <class Real, class Values>
KOKKOS_FORCEINLINE_FUNCTION Edge<Values> make_edge(Values depth, Real weight, Values stretch,
                                                   Values both_ends)
{
  Real const half_length = 2 * weight;
  Values const scaled_cost = cost_scale * half_length * stretch * both_ends;
  return {depth, max(scaled_cost, constant<Values>(cost_scale * clear_of_denormals<Real>))};
}

/// The edge that is never upwind.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION Edge<Values> no_edge()
{
  return {constant<Values>(infinity<double>), constant<Values>(1)};
}

/// The edge from a cell of opacity `own` to one that `escapes`, which ends at their surface. In the
/// other lanes of a register, it is the edge with the opacities `both_ends`.
///
/// The shortest way to the face of a box is straight across it. The upwind equation would join that
/// edge with others, as if the surface lay at a slant, and so cut off the box's corners. Such an
/// edge therefore does not count. It lowers `depth_by_face` to the depth by that way alone.
template <class Real, class Values, class Mask>
KOKKOS_FORCEINLINE_FUNCTION Edge<Values>
edge_to_surface(Values depth, Real weight, Values stretch, Values own, Values both_ends,
                Mask escapes, Crossing<Values> const& crossing, Values& depth_by_face)
{
  both_ends = escapes ? flushed<Real>(2 * own * crossing.share) : both_ends;
  auto const ends_at_face = escapes && crossing.is_face;
  Edge<Values> const straight = make_edge(depth, weight, constant<Values>(1), both_ends);
  depth_by_face = ends_at_face ? min(straight.depth_at_start(), depth_by_face) : depth_by_face;
  return make_edge(ends_at_face ? no_edge<Values>().depth : depth, weight, stretch, both_ends);
}

/// The edge from a cell to its neighbour on one side.
template <class Stencil, class Values>
KOKKOS_FORCEINLINE_FUNCTION Edge<Values> edge_on_side(Stencil const& stencil, Cell from, int side,
                                                      Values stretch, Values& depth_by_face)
{
  auto const& step = step_to_side(stencil, side);
  using Real = decltype(step.weight);
  Cell const to = from + step.offset;
  if (!contains(stencil.size, to)) {
    return no_edge<Values>();
  }
  auto const own = flushed<Real>(stencil.opacity(from));
  Values const both_ends = own + flushed<Real>(stencil.opacity(to));
  auto const escapes = stencil.escapes(to);
  if (any(escapes && !stencil.escapes(from))) {
    Crossing<Values> const crossing = find_crossing(stencil, from, to, is_wider(stencil, step));
    return edge_to_surface(stencil.depth(to), step.weight, stretch, own, both_ends, escapes,
                           crossing, depth_by_face);
  }
  return make_edge(stencil.depth(to), step.weight, stretch, both_ends);
}

/// The edge that goes on in the same direction from a cell's neighbour.
template <class Values>
struct EdgeBehind : Edge<Values> {
  /// The share that the nearer edge has in the length of both.
  Values near_share;
};

/// It has no stretch. If it leads to an escape cell it costs infinity, so that no cell is read but
/// its two ends.
template <class Stencil>
KOKKOS_FORCEINLINE_FUNCTION auto edge_behind(Stencil const& stencil, Cell cell, int side)
{
  using Values = typename Stencil::Values;
  auto const& step = step_to_side(stencil, side);
  using Real = decltype(step.weight);
  auto const half = constant<Values>(0.5);
  Cell const from = cell + step.offset;
  Cell const to = from + step.offset;
  if (!contains(stencil.size, to)) {
    return EdgeBehind<Values>{no_edge<Values>(), half};
  }
  Values both_ends = flushed<Real>(stencil.opacity(from)) + flushed<Real>(stencil.opacity(to));
  both_ends = stencil.escapes(to) ? constant<Values>(infinity<Real>) : both_ends;
  return EdgeBehind<Values>{
      make_edge(stencil.depth(to), step.weight, constant<Values>(1), both_ends), half};
}

/// Solves the upwind equation for tau, given one edge on each axis:
///
///     sum over the edges that lie below tau of ((tau - depth) / cost)^2 = 1.
///
/// The result lies strictly above every depth that it uses. It is infinite if no depth is known.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION Values solve_quadratic(Edge<Values> const (&edges)[3])
{
  Values const zero{};
  auto const infinite = constant<Values>(infinity<double>);
  Values const inverse_cost[3] = {edges[0].inverse_cost(), edges[1].inverse_cost(),
                                  edges[2].inverse_cost()};

  // An edge counts if its depth lies below the tau that the lower edges alone would give, by more
  // than rounding can explain. The weight of an edge that does not count is zero. Such an edge
  // may still lie just below tau, and be far cheaper than the others, so it sets a ceiling.
  Values weight[3];
  Values highest = zero;
  Values ceiling = infinite;
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    Values const depth = edges[axis].depth;
    auto const squared_slope = [&](int other) {
      Values const slope = (next_up(depth) - edges[other].depth) * inverse_cost[other];
      return edges[other].depth < depth ? slope * slope : zero;
    };
    Values const from_others = squared_slope((axis + 1) % 3) + squared_slope((axis + 2) % 3);
    auto const counts = depth < infinite && from_others < constant<Values>(0.9999);
    weight[axis] = counts ? inverse_cost[axis] : zero;
    highest = counts ? max(depth, highest) : highest;
    ceiling = counts ? ceiling : min(edges[axis].depth_at_start(), ceiling);
  }

  // With tau = highest + x * least_cost, the equation is a x^2 + 2 b x = c. In these units no
  // contrast of the opacity overflows.
  Values const least_cost = 1 / max(max(weight[0], weight[1]), weight[2]);
  Values a = zero;
  Values b = zero;
  auto c = constant<Values>(1);
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    Values const slope = max(highest - edges[axis].depth, zero) * weight[axis];
    Values const rate = least_cost * weight[axis];
    a += rate * rate;
    b += rate * slope;
    c -= slope * slope;
  }
  Values const tau = highest + least_cost * c / (b + square_root(b * b + a * c));
  // If no edge counts, tau is NaN, and `min` returns its second argument.
  return min(max(next_up(highest), tau), ceiling);
}

/// The least depth over the choices of one edge on each axis, and at most `depth_by_face`.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION Values least_upwind_depth(Edge<Values> const (&edges)[cell_sides],
                                                      Values depth_by_face)
{
  Edge<Values> low[3];
  Edge<Values> high[3];
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    Edge<Values> const a = edges[2 * axis];
    Edge<Values> const b = edges[2 * axis + 1];
    low[axis] = {min(a.depth, b.depth), a.depth < b.depth ? a.scaled_cost : b.scaled_cost};
    high[axis] = {max(a.depth, b.depth), a.depth < b.depth ? b.scaled_cost : a.scaled_cost};
  }
  Values result = min(solve_quadratic(low), depth_by_face);

  // On a ridge both sides of an axis lie below the cell, and the higher one may be the cheaper. Bit
  // a of `choice` takes the higher side on axis a.
  Values const lowest_high = min(min(high[0].depth, high[1].depth), high[2].depth);
  for (int choice = 1; choice < 8 && any(lowest_high < result); ++choice) {
    Edge<Values> chosen[3];
    Values highest{};
    MODA_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      chosen[axis] = low[axis];
      if ((choice & (1 << axis)) != 0) {
        chosen[axis] = high[axis];
        highest = max(high[axis].depth, highest);
      }
    }
    if (any(highest < result)) {
      Values const depth = solve_quadratic(chosen);
      result = highest < depth && depth < result ? depth : result;
    }
  }
  return result;
}

/// The depth of a cell by its neighbours.
template <class Stencil, class AnyCell, class Values>
KOKKOS_FORCEINLINE_FUNCTION Values upwind_depth(Stencil const& stencil, AnyCell const& cell,
                                                Values stretch)
{
  auto depth_by_face = constant<Values>(infinity<double>);
  Edge<Values> edges[cell_sides];
  MODA_UNROLL
  for (int side = 0; side < cell_sides; ++side) {
    edges[side] = edge_on_side(stencil, cell, side, stretch, depth_by_face);
  }
  return least_upwind_depth(edges, depth_by_face);
}

/// The factor on the costs of a cell's edges that makes up for the bending of the paths.
///
/// The slopes along the upwind edges are the direction cosines of the path at the middles of those
/// edges. Extrapolating from the edges behind them gives the cosines at the cell itself. The factor
/// makes those a unit vector.
template <class Stencil, class AnyCell>
KOKKOS_FORCEINLINE_FUNCTION typename Stencil::Values bending_stretch(Stencil const& stencil,
                                                                     AnyCell const& cell)
{
  using Values = typename Stencil::Values;
  Values const zero{};
  auto const one = constant<Values>(1);
  Values const own = stencil.depth(cell);
  auto depth_by_face = constant<Values>(infinity<double>);
  Values squares_on_edges = zero;
  Values squares_at_cell = zero;
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    Values on_edge = zero;
    Values at_cell = zero;
    MODA_UNROLL
    for (int side = 2 * axis; side < 2 * axis + 2; ++side) {
      auto const near = edge_on_side(stencil, cell, side, one, depth_by_face);
      auto const far = edge_behind(stencil, cell, side);
      Values const slope = min(one, (own - near.depth) / near.cost());
      Values const slope_behind = min(one, (near.depth - far.depth) / far.cost());
      Values const extrapolated =
          slope_behind > 0 ? max(slope + (slope - slope_behind) * far.near_share, zero) : slope;
      // The steeper side is the upwind one.
      at_cell = slope > on_edge ? extrapolated : at_cell;
      on_edge = max(slope, on_edge);
    }
    squares_on_edges += on_edge * on_edge;
    squares_at_cell += at_cell * at_cell;
  }
  // Where paths meet, or fan out from a corner, the slopes jump and say little.
  Values const stretch = clamp(square_root(squares_on_edges / squares_at_cell),
                               constant<Values>(0.8), constant<Values>(1.25));
  // A path that runs straight to a face does not bend.
  return squares_at_cell > 0 && own < depth_by_face ? stretch : one;
}

} // namespace moda::detail

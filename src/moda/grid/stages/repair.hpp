// The repair: blocked cells, whose chains run into a loop, get new successors that lead out.
//
// Each open cell takes its least-cost path to a cell whose depth is final. That is the minimum of
// Eq. (2) of Perego et al. (2014), over the paths that the steps allow:
//
//     tau(cell) = min over the steps of (tau(neighbour) + the optical depth of the step).
//
// It is found by Bellman-Ford relaxation on the front. If every cell is open, the repair is a
// method in itself: `shortest`, `relax26` or `relax6`, according to the steps.
//
// The relaxation lowers labels rather than depths. A label is that minimum, rounded up to the next
// floating-point number. Labels thus fall strictly along every path, even through a vacuum, so that
// equally cheap steps can form no loop. They skip the denormal numbers, which a thread may take for
// zero. The labels live in the field of tau, where the final depths serve as the labels of their
// cells. Chain integration then replaces the other labels with depths.
#pragma once

#include <moda/grid/stages/cell_front.hpp>
#include <moda/grid/stages/grid.hpp>
#include <moda/support/vec.hpp>

namespace moda::detail {

/// The cost by which the paper's loop rule ranks steps: the length of a step, less the way that it
/// makes along the step that the cell had chosen. So a cell keeps its step if it can, and otherwise
/// takes the next best. The opacity plays no part.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION Values turning_cost(Vec<Values> const& step, Vec<Values> const& chosen)
{
  // A cell may have chosen no step.
  Values const chosen_length = max(square_root(squared(chosen)), constant<Values>(1));
  return max(square_root(squared(step)) - dot(step, chosen) / chosen_length, Values{});
}

/// The paper's loop rule gives this label to all cells that are not blocked.
inline constexpr double first_turning_label = 1;

namespace plain {

template <class Grid>
struct DepthCost {
  typename Grid::Opacity kappa;

  KOKKOS_FORCEINLINE_FUNCTION auto operator()(Grid const& grid,
                                              typename Grid::Link const& link) const
  {
    return grid.depth_of(link, kappa);
  }
};

/// The paper's rules are for uniform grids.
template <class Real>
struct TurningCost {
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(UniformGrid<Real> const& grid,
                                              typename UniformGrid<Real>::Link const& link) const
  {
    auto const in_cells = [](Cell d) { return Vec<int>{d.i, d.j, d.k}.template as<Real>(); };
    Cell const chosen = grid.link_to_successor(link.from).step.offset;
    return turning_cost(in_cells(link.step.offset), in_cells(chosen));
  }
};

/// Gives each open cell the label of its least-cost path. The result does not depend on the order
/// of the visits.
template <class Grid, class Cost>
void relax_labels(Grid const& grid, CellFront<Grid>& front, Cost const& cost,
                  typename Grid::Depth const& labels)
{
  using Real = typename Grid::Real;
  using Cell = typename Grid::Cell;
  using Link = typename Grid::Link;

  // The front starts at the open cells that are one step from a final depth.
  front.start(
      "moda::grid::first_labels", KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        if (grid.has_final_depth(cell)) {
          return;
        }
        at(labels, cell) = unknown<Real>;
        if (!grid.is_open(cell)) {
          return;
        }
        Real least = unknown<Real>;
        grid.for_each_step_from(cell, [&](Link const& link) {
          if (grid.has_final_depth(link.to)) {
            least = min(at(labels, link.to) + cost(grid, link), least);
          }
        });
        if (least < unknown<Real>) {
          at(labels, cell) = next_normal_up(least);
          next.add(cell);
        }
      });

  // A cell whose label has fallen offers it to each open cell that can step to it. Low labels go
  // first, since they are the least likely to fall again.
  front.advance_lowest_first(
      "moda::grid::relax_labels", labels, KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        Real const label = relaxed_load(at(labels, cell));
        grid.for_each_step_to(cell, [&](Link const& link) {
          if (!grid.is_open(link.from)) {
            return;
          }
          Real const current = relaxed_load(at(labels, link.from));
          if (current <= label) { // No step costs less than nothing.
            return;
          }
          Real const offer = next_normal_up(label + cost(grid, link));
          if (offer < current) {
            Kokkos::atomic_fetch_min(&at(labels, link.from), offer);
            next.add(link.from);
          }
        });
      });
}

/// Points each open cell along its least-cost path. The cells stay open, for chain integration.
template <class Grid, class Cost>
void take_cheapest_steps(ExecutionSpace const& space, Grid const& grid, CellFront<Grid>& front,
                         Cost const& cost, typename Grid::Depth const& labels)
{
  using Real = typename Grid::Real;
  using Cell = typename Grid::Cell;
  using Link = typename Grid::Link;
  relax_labels(grid, front, cost, labels);
  for_each_cell(
      "moda::grid::choose_cheapest_step", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (!grid.is_open(cell)) {
          return;
        }
        // Of equally cheap steps the first wins.
        typename Grid::Successor cheapest;
        Real least = unknown<Real>;
        Real const own_label = at(labels, cell);
        grid.for_each_step_from(cell, [&](Link const& link) {
          if (at(labels, link.to) >= own_label) {
            return;
          }
          Real const total = at(labels, link.to) + cost(grid, link);
          if (total < least) {
            least = total;
            cheapest = link.successor();
          }
        });
        grid.set_successor(cell, cheapest);
      });
}

/// The paper's loop rule: points each open cell along the way out that turns least. It overwrites
/// every depth, so all cells must be integrated again.
template <class Real>
void take_next_best_steps(ExecutionSpace const& space, UniformGrid<Real> const& grid,
                          CellFront<UniformGrid<Real>>& front, Field<Real> const& labels)
{
  for_each_cell(
      "moda::grid::level_labels", space, grid,
      KOKKOS_LAMBDA(Cell cell) { at(labels, cell) = Real(first_turning_label); });
  take_cheapest_steps(space, grid, front, TurningCost<Real>{}, labels);
}

} // namespace plain
} // namespace moda::detail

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

template <class Real>
struct DepthCost {
  Field<Real const> kappa;

  KOKKOS_FORCEINLINE_FUNCTION Real operator()(Cell from, Step<Real> const& step) const
  {
    return depth_of_step(kappa, from, step);
  }
};

template <class Real>
struct TurningCost {
  Grid<Real> grid;

  KOKKOS_FORCEINLINE_FUNCTION Real operator()(Cell from, Step<Real> const& step) const
  {
    auto const in_cells = [](Cell d) { return Vec<int>{d.i, d.j, d.k}.template as<Real>(); };
    return turning_cost(in_cells(step.offset), in_cells(grid.step_to_successor(from).offset));
  }
};

/// Gives each open cell the label of its least-cost path. The result does not depend on the order
/// of the visits.
template <class Real, class Cost>
void relax_labels(Grid<Real> const& grid, CellFront& front, Cost const& cost,
                  Field<Real> const& labels)
{
  // The front starts at the open cells that are one step from a final depth.
  front.start(
      "moda::grid::first_labels", KOKKOS_LAMBDA(Cell cell, CellList next) {
        if (grid.has_final_depth(cell)) {
          return;
        }
        at(labels, cell) = unknown<Real>;
        if (!grid.is_open(cell)) {
          return;
        }
        Real least = unknown<Real>;
        for (int s = 0; s < grid.steps.extent_int(0); ++s) {
          Cell const neighbour = cell + grid.steps(s).offset;
          if (contains(grid.size, neighbour) && grid.has_final_depth(neighbour)) {
            least = min(at(labels, neighbour) + cost(cell, grid.steps(s)), least);
          }
        }
        if (least < unknown<Real>) {
          at(labels, cell) = next_normal_up(least);
          next.add(cell);
        }
      });

  // A cell whose label has fallen offers it to each open cell that can step to it. Low labels go
  // first, since they are the least likely to fall again.
  front.advance_lowest_first(
      "moda::grid::relax_labels", labels, KOKKOS_LAMBDA(Cell cell, CellList next) {
        Real const label = relaxed_load(at(labels, cell));
        for (int s = 0; s < grid.steps.extent_int(0); ++s) {
          Cell const neighbour = cell - grid.steps(s).offset;
          if (!grid.is_open(neighbour)) {
            continue;
          }
          Real const current = relaxed_load(at(labels, neighbour));
          if (current <= label) { // No step costs less than nothing.
            continue;
          }
          Real const offer = next_normal_up(label + cost(neighbour, grid.steps(s)));
          if (offer < current) {
            Kokkos::atomic_fetch_min(&at(labels, neighbour), offer);
            next.add(neighbour);
          }
        }
      });
}

/// Points each open cell along its least-cost path. The cells stay open, for chain integration.
template <class Real, class Cost>
void take_cheapest_steps(ExecutionSpace const& space, Grid<Real> const& grid, CellFront& front,
                         Cost const& cost, Field<Real> const& labels)
{
  relax_labels(grid, front, cost, labels);
  counted::parallel_for(
      "moda::grid::choose_cheapest_step", all_cells(space, grid.size),
      KOKKOS_LAMBDA(int i, int j, int k) {
        Cell const cell{i, j, k};
        if (!grid.is_open(cell)) {
          return;
        }
        // Of equally cheap steps the first wins. The order of the steps is the same in any layout.
        int cheapest = no_step;
        Real least = unknown<Real>;
        for (int s = 0; s < grid.steps.extent_int(0); ++s) {
          Cell const neighbour = cell + grid.steps(s).offset;
          if (!contains(grid.size, neighbour) || at(labels, neighbour) >= labels(i, j, k)) {
            continue;
          }
          Real const total = at(labels, neighbour) + cost(cell, grid.steps(s));
          if (total < least) {
            least = total;
            cheapest = grid.steps(s).code;
          }
        }
        grid.successor(i, j, k) = static_cast<std::uint8_t>(cheapest);
      });
}

/// The paper's loop rule: points each open cell along the way out that turns least. It overwrites
/// every depth, so all cells must be integrated again.
template <class Real>
void take_next_best_steps(ExecutionSpace const& space, Grid<Real> const& grid, CellFront& front,
                          Field<Real> const& labels)
{
  counted::parallel_for(
      "moda::grid::level_labels", all_cells(space, grid.size),
      KOKKOS_LAMBDA(int i, int j, int k) { labels(i, j, k) = Real(first_turning_label); });
  take_cheapest_steps(space, grid, front, TurningCost<Real>{grid}, labels);
}

} // namespace plain
} // namespace moda::detail

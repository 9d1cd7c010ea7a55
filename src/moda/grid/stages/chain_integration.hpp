// Stage 3, chain integration: what is the optical depth along each cell's chain of successors?
//
// Eq. (9) of Perego et al. (2014) sums the steps of a chain up to the first cell whose depth is
// known. Taken one step at a time, with Eq. (6) at the end of the chain, it reads
//
//     tau(cell) = tau(successor) + the optical depth of the step,
//     tau(escape cell) = tau_boundary.
//
// A cell is open until its depth is final, and then closed. The front finds the depths from the
// outside in, against the direction of the chains. It runs in rounds: one kernel visits a list of
// cells, and those that it adds to `next` are visited by the following kernel. A chain that runs
// into a loop, or ends at a cell without a successor, never meets the front. Its cells stay open,
// and are called blocked.
#pragma once

#include <moda/grid/stages/cell_front.hpp>
#include <moda/grid/stages/grid.hpp>

namespace moda::detail::plain {

/// Gives the escape cells their depth, and opens all other cells that this process solves.
template <class Grid, class Real>
void open_cells(ExecutionSpace const& space, Grid const& grid, Real tau_boundary,
                typename Grid::Depth const& tau)
{
  using Cell = typename Grid::Cell;
  for_each_cell(
      "moda::grid::open_cells", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (grid.escapes(cell)) {
          at(tau, cell) = tau_boundary;
        } else if (at(grid.state, cell) == CellState::closed) {
          at(grid.state, cell) = CellState::open;
        }
      });
}

/// Closes the open cells that have a depth, and returns the number of those that stay open.
template <class Grid>
Index close_cells(ExecutionSpace const& space, Grid const& grid, typename Grid::Depth const& tau)
{
  using Cell = typename Grid::Cell;
  return sum_over_cells(
      "moda::grid::close_cells", space, grid, KOKKOS_LAMBDA(Cell cell, Index & still_open) {
        if (!grid.is_open(cell)) {
          return;
        }
        if (at(tau, cell) < unknown<typename Grid::Real>) {
          at(grid.state, cell) = CellState::closed;
        } else {
          ++still_open;
        }
      });
}

/// Integrates the open cells and closes them. It returns the number of those that stay open,
/// because they are blocked or because their depth overflows.
template <class Grid>
Index integrate_chains(ExecutionSpace const& space, Grid const& grid, CellFront<Grid>& front,
                       typename Grid::Opacity const& kappa, typename Grid::Depth const& tau)
{
  using Cell = typename Grid::Cell;
  using Link = typename Grid::Link;
  for_each_cell(
      "moda::grid::forget_depths", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (!grid.has_final_depth(cell)) {
          at(tau, cell) = unknown<typename Grid::Real>;
          grid.forget_predecessors(cell);
        }
      });

  // The front starts at the last link of each chain. Every other cell tells its successor to expect
  // it. A cell without a successor has a step of length zero, and thus waits for itself.
  front.start(
      "moda::grid::last_links", KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        if (!grid.is_open(cell)) {
          return;
        }
        Link const link = grid.link_to_successor(cell);
        if (grid.has_final_depth(link.to)) {
          next.add(cell);
        } else {
          grid.add_predecessor(link);
        }
      });

  // Each round takes one link of every chain. A halo cell comes with the depth that its owner sent.
  front.advance(
      "moda::grid::chain_integration", tau, KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        if (grid.is_open(cell)) {
          Link const link = grid.link_to_successor(cell);
          at(tau, cell) = at(tau, link.to) + grid.depth_of(link, kappa); // Eq. (9)
        }
        grid.for_each_predecessor(cell, [&](Cell predecessor) { next.add(predecessor); });
      });
  return close_cells(space, grid, tau);
}

} // namespace moda::detail::plain

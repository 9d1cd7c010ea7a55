// How many samples the search and the selection have loaded. A report sets these numbers against
// the rate of a bare loop. They are no part of the algorithm.
//
// Both follow from the first hits. A stage that counted for itself would be a parallel_reduce, and
// Kokkos runs that on far fewer threads of a GPU than a parallel_for.
#pragma once

#include <moda/grid/stages/shell_search.hpp>

namespace moda::detail::plain {

/// The search has read the shells from its first up to the first hit, or to the last if there was
/// none.
template <class Grid, class Real>
void count_searched_samples(ExecutionSpace const& space, Grid const& grid,
                            Shells<Real> const& shells,
                            typename Grid::template Scratch<int> const& first_hit)
{
  using Cell = typename Grid::Cell;
  counted::so_far().samples += sum_over_cells(
      "moda::grid::count_searched_samples", space, grid, KOKKOS_LAMBDA(Cell cell, Index & samples) {
        if (!grid.is_solved_here(cell)) {
          return;
        }
        if (int const first = grid.first_shell(cell); first != 0) {
          samples -= shells.list(first).begin;
        }
        if (at(first_hit, cell) == no_hit) {
          samples += shells.samples.extent_int(0);
        } else {
          samples += shells.list(at(first_hit, cell)).end;
        }
      });
}

/// The selection has read the shell of the first hit again.
template <class Grid, class Real>
void count_selected_samples(ExecutionSpace const& space, Grid const& grid,
                            Shells<Real> const& shells,
                            typename Grid::template Scratch<int> const& first_hit)
{
  using Cell = typename Grid::Cell;
  counted::so_far().samples += sum_over_cells(
      "moda::grid::count_selected_samples", space, grid, KOKKOS_LAMBDA(Cell cell, Index & samples) {
        if (grid.is_solved_here(cell) && at(first_hit, cell) != no_hit) {
          Shell const shell = shells.list(at(first_hit, cell));
          samples += shell.end - shell.begin;
        }
      });
}

} // namespace moda::detail::plain

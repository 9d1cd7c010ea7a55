// Stage 1, the shell search: how far from each cell does the matter become clearer?
//
// A cell x looks at the samples z on ever larger spheres around it, which are its shells. By Eq.
// (4) of Perego et al. (2014), a shell is a hit if one of its samples has
//
//     kappa(z) < f_dec kappa(x).
//
// The radii are 2, 3, ..., 8, 10, 12, 15, ... cells. The search ends at the first hit, and the next
// stage reads the way out from that shell.
#pragma once

#include <moda/grid/stages/samples.hpp>

namespace moda::detail {

/// Eq. (4) in terms of the mean free path, 1 / kappa: a sample makes a hit if its own is longer
/// than this. Escape cells and all places beyond the grid have the huge `outside_free_path`, and
/// the cap makes them a hit however small f_dec is. The vector path shares what stands outside
/// namespace `plain`, so `Values` is one Real or a SIMD register of them.
template <class Real, class Values>
KOKKOS_FORCEINLINE_FUNCTION Values hit_threshold(Values own_free_path, Real f_dec)
{
  return min(own_free_path / f_dec, constant<Values>(outside_free_path<Real> / 2));
}

namespace plain {

/// The first hit of a cell that has none within the largest radius.
inline constexpr int no_hit = -1;

/// Stores the number of each cell's first shell with a hit. Escape cells need none, and another
/// rank finds those of the halo cells.
template <class Grid, class Real>
void search_shells(ExecutionSpace const& space, Grid const& grid, Shells<Real> const& shells,
                   typename Grid::Depth const& free_path, Real f_dec,
                   typename Grid::template Scratch<int> const& first_hit)
{
  using Cell = typename Grid::Cell;
  find_jumps(space, shells, free_path);
  skip_shells(space, grid, shells, free_path, f_dec);
  for_each_cell(
      "moda::grid::shell_search", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (!grid.is_solved_here(cell)) {
          return;
        }
        Real const threshold = hit_threshold(at(free_path, cell), f_dec);
        for (int s = grid.first_shell(cell); s < shells.list.extent_int(0); ++s) {
          Real longest = 0;
          for_each_sample(grid, shells, shells.list(s), free_path, cell,
                          [&](int /*sample*/, Real value) { longest = max(longest, value); });
          if (longest > threshold) {
            at(first_hit, cell) = s;
            return;
          }
        }
        at(first_hit, cell) = no_hit;
      });
}

} // namespace plain
} // namespace moda::detail

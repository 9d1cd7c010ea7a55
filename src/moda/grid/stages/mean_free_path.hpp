// The mean free path, 1 / kappa by Eq. (3), which the shell search compares and which weights the
// mean direction. Reports call this stage `transparency`.
#pragma once

#include <moda/grid/stages/grid.hpp>
#include <moda/mesh/domain.hpp>

namespace moda::detail {

/// The cap on the mean free path, in cells. With it an opacity of zero needs no special case.
template <class Real>
inline constexpr Real longest_free_path = std::numeric_limits<Real>::max() * Real(0x1p-24);

/// Escape cells, and all that lies beyond the grid, are far clearer than a vacuum. So every search
/// ends, and a sum over 512 samples is still finite.
template <class Real>
inline constexpr Real outside_free_path = Real(0x1p12) * longest_free_path<Real>;

/// The mean free path in units of the cell width, for one opacity or a SIMD register of them.
template <class Real, class Values>
KOKKOS_FORCEINLINE_FUNCTION Values free_path_in_cells(Values kappa, Real cell_width)
{
  return 1 / max(kappa * cell_width, constant<Values>(1 / longest_free_path<Real>));
}

namespace plain {

/// Fills `free_path`, and returns the number of cells whose opacity is not valid.
template <class Grid>
Index compute_mean_free_path(ExecutionSpace const& space, Grid const& grid,
                             typename Grid::Opacity const& kappa,
                             typename Grid::Depth const& free_path)
{
  using Cell = typename Grid::Cell;
  return sum_over_cells(
      "moda::grid::mean_free_path", space, grid, KOKKOS_LAMBDA(Cell cell, Index & invalid) {
        if (!is_valid_opacity(at(kappa, cell))) {
          ++invalid;
        }
        if (grid.escapes(cell)) {
          at(free_path, cell) = outside_free_path<typename Grid::Real>;
        } else {
          at(free_path, cell) = free_path_in_cells(at(kappa, cell), grid.cell_width);
        }
      });
}

/// The same count, for the methods that need no mean free path.
template <class Grid>
Index count_invalid(ExecutionSpace const& space, Grid const& grid,
                    typename Grid::Opacity const& kappa)
{
  using Cell = typename Grid::Cell;
  return sum_over_cells(
      "moda::grid::count_invalid", space, grid, KOKKOS_LAMBDA(Cell cell, Index & invalid) {
        if (!is_valid_opacity(at(kappa, cell))) {
          ++invalid;
        }
      });
}

} // namespace plain
} // namespace moda::detail

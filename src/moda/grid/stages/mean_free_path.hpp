// The mean free path, 1 / kappa by Eq. (3), which the shell search compares and which weights the
// mean direction. Reports call this stage `transparency`.
#pragma once

#include <moda/grid/stages/grid.hpp>
#include <moda/mesh/domain.hpp>
#include <moda/mesh/faces.hpp>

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

/// The mean free path at any cell, inside the grid or beyond it.
template <class Real>
struct MeanFreePath {
  Field<Real> values;
  Cell size;
  Faces faces;

  KOKKOS_FORCEINLINE_FUNCTION Real operator()(Cell cell) const
  {
    if (contains(size, cell)) {
      return at(values, cell);
    }
    Cell const image = faces.image(cell);
    return contains(size, image) ? at(values, image) : outside_free_path<Real>;
  }
};

/// Fills `free_path`, and returns the number of cells whose opacity is not valid.
template <class Real>
Index compute_mean_free_path(ExecutionSpace const& space, Grid<Real> const& grid,
                             Field<Real const> const& kappa, Real cell_width,
                             Field<Real> const& free_path)
{
  return sum_over_cells(
      "moda::grid::mean_free_path", space, grid.size,
      KOKKOS_LAMBDA(int i, int j, int k, Index& invalid) {
        if (!is_valid_opacity(kappa(i, j, k))) {
          ++invalid;
        }
        if (grid.state(i, j, k) == CellState::escape) {
          free_path(i, j, k) = outside_free_path<Real>;
        } else {
          free_path(i, j, k) = free_path_in_cells(kappa(i, j, k), cell_width);
        }
      });
}

} // namespace plain
} // namespace moda::detail

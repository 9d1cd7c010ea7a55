// The eikonal method on the vector path.
#pragma once

#include <moda/grid/vector/grid.hpp>
#include <moda/grid/vector/tile_copy.hpp>

namespace moda::detail::vector {

enum class CellKind : std::uint8_t {
  closed,    ///< It needs no depth, or lies outside the tile.
  inner,     ///< It is open, and all its edges lie within the matter.
  at_surface ///< It is open, and has an edge to an escape cell.
};

/// What a thread needs for the upwind scheme in one tile.
template <class Real>
struct UpwindScratch {
  CopyLayout<Real> layout;
  TileCopy<Real> tau, kappa, stretch;
  /// These have the layout of the copies.
  std::vector<CellKind> kinds;
  /// For each row, the cells that the next sweep must update. They are clear between visits.
  std::vector<Word> stale;
  /// For each diagonal of a sweep and each plane, the rows in which its cell must be updated. They
  /// are clear between sweeps.
  std::vector<Word> diagonals;
  /// The inner cells of one diagonal: their places, and their bits in `diagonals`.
  std::vector<int> places, bits;

  explicit UpwindScratch(Grid<Real> const& grid)
      : layout{grid.wavefront.tiling().tile_size, {1, 1, 1}},
        tau(grid.domain.space, "moda::vector::tile_depth", layout, infinity<Real>),
        kappa(grid.domain.space, "moda::vector::tile_opacity", layout, 0),
        stretch(grid.domain.space, "moda::vector::tile_stretch", layout, 1), kinds(layout.places()),
        stale(layout.rows()),
        diagonals((layout.tile_size.i + layout.tile_size.j + word_bits) * (layout.tile_size.i + 1)),
        places(layout.rows() + lane_width<Real>), bits(places.size())
  {
  }
};

/// Gives the open cells their depth. Those in which it overflows stay open.
template <class Real>
void solve_eikonal(Grid<Real>& grid, Bin<Real> const& bin, Real tau_boundary,
                   PackedField<Real> const& stretch, PerThread<UpwindScratch<Real>>& scratch);

} // namespace moda::detail::vector

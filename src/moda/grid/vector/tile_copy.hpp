// A thread's own copy of one field in a tile and its halo.
//
// The copy is small enough for the level 2 cache, and its rows are contiguous and aligned, whatever
// the caller's strides are. Beyond the grid it holds a neutral value. So a kernel on it reaches any
// neighbour by one addition, and needs no special case for a face or for the end of a row.
#pragma once

#include <moda/grid/vector/row_field.hpp>
#include <moda/grid/vector/tiles.hpp>
#include <moda/mesh/steps.hpp>

namespace moda::detail::vector {

/// Where the cells of a tile lie in a copy. They are counted from the tile's origin, so those of
/// the halo may have negative indices.
template <class Real>
struct CopyLayout {
  /// The cells before and after each row. They make a whole register, so that the halo can be
  /// treated like the tile, and leave room for the steps from the halo.
  static constexpr int margin = std::max(lane_width<Real>, 2 * step_reach);
  static constexpr int row_length = word_bits + 2 * margin;

  /// The size of the largest tile, and the depth of the halo along each axis.
  Cell tile_size, halo;

  int rows_in_plane() const { return tile_size.j + 2 * halo.j; }
  int rows() const { return (tile_size.i + 2 * halo.i) * rows_in_plane(); }

  /// The number of rows, and of places, that an offset spans.
  Index rows_across(Cell offset) const { return Index{offset.i} * rows_in_plane() + offset.j; }
  Index places_across(Cell offset) const { return rows_across(offset) * row_length + offset.k; }

  Index row_of(Cell cell) const { return rows_across(cell + halo); }

  /// A spare row lies before the first and after the last, for the loads that overhang a margin.
  Index places() const { return Index{rows() + 2} * row_length; }
  Index place_of(Cell cell) const { return (row_of(cell) + 1) * row_length + margin + cell.k; }

  /// The inverse of `place_of`.
  Cell cell_at(Index place) const
  {
    Cell const padded = unflatten({1, rows_in_plane(), row_length}, place - row_length);
    return padded - Cell{halo.i, halo.j, margin};
  }
};

template <class Real>
class TileCopy {
public:
  using L = Lanes<Real, lane_width<Real>>;

  TileCopy() = default;

  /// The cells beyond the grid, and beyond the halo, hold the value `outside`.
  TileCopy(ExecutionSpace const& space, std::string const& label, CopyLayout<Real> const& layout,
           Real outside)
      : layout_(layout), outside_(outside), values_(allocate<Real>(space, label, layout.places()))
  {
    std::fill_n(values_.data(), values_.size(), outside);
  }

  KOKKOS_FORCEINLINE_FUNCTION Real& operator[](Index place) const { return values_(place); }

  template <class Width = L>
  KOKKOS_FORCEINLINE_FUNCTION auto load(Index place) const
  {
    return Width::load(values_, place);
  }

  KOKKOS_FORCEINLINE_FUNCTION void store(Index place, typename L::Reals values) const
  {
    L::store(values_, place, values);
  }

  /// Copies a tile and its halo from a field that has the size `grid_size`.
  template <class T>
  MODA_OUT_OF_LINE void read(RowField<T> const& field, Cell grid_size, Tile const& tile) const
  {
    Cell const halo = layout_.halo;
    for (int i = -halo.i; i < tile.size.i + halo.i; ++i) {
      for (int j = -halo.j; j < tile.size.j + halo.j; ++j) {
        Cell const first = tile.origin + Cell{i, j, 0};
        Index const place = layout_.place_of({i, j, 0});
        if (contains(grid_size, first)) {
          prefetch(field, grid_size, first + Cell{0, rows_ahead, 0});
          read_row(field, grid_size.k, first, place);
        } else {
          std::fill_n(&values_(place - halo.k), word_bits + 2 * halo.k, outside_);
        }
      }
    }
  }

  /// Copies one row of the tile back.
  void write_row(RowField<Real> const& field, Tile const& tile, Cell row) const
  {
    Index const place = layout_.place_of(row);
    Index const start = field.strides(tile.origin + row);
    if (field.strides.k == 1) {
      std::copy_n(&values_(place), tile.size.k, &field.values(start));
      return;
    }
    for (int k = 0; k < tile.size.k; ++k) {
      field.values(start + k * field.strides.k) = values_(place + k);
    }
  }

private:
  /// The rows of a tile are too short for a CPU to foresee the next, so it is told this far ahead.
  static constexpr int rows_ahead = 4;

  template <class T>
  static void prefetch(RowField<T> const& field, Cell grid_size, Cell first)
  {
    constexpr int cells_in_line = cache_line_bytes / sizeof(Real);
    if (!contains(grid_size, first)) {
      return;
    }
    for (int k = -step_reach; k < word_bits + step_reach + cells_in_line; k += cells_in_line) {
      __builtin_prefetch(&field[{first.i, first.j, clamp(first.k + k, 0, grid_size.k - 1)}]);
    }
  }

  template <class T>
  void read_row(RowField<T> const& field, int grid_length, Cell first, Index place) const
  {
    Index const start = field.strides(first);
    auto const read_cells = [&](int begin, int end) {
      for (int k = begin; k < end; ++k) {
        bool const is_inside = first.k + k >= 0 && first.k + k < grid_length;
        values_(place + k) = is_inside ? field.values(start + k * field.strides.k) : outside_;
      }
    };
    read_cells(-layout_.halo.k, 0);
    int k = 0;
    if (field.strides.k == 1) {
      for (; k + L::width <= min(word_bits, grid_length - first.k); k += L::width) {
        store(place + k, L::load(field.values, start + k));
      }
    }
    read_cells(k, word_bits + layout_.halo.k);
  }

  CopyLayout<Real> layout_{};
  Real outside_ = 0;
  Array<Real> values_;
};

} // namespace moda::detail::vector

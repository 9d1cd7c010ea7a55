// The boxes into which kernels divide a grid: the wavefront's tiles, and the search's pencils and
// zones.
#pragma once

#include <moda/mesh/cell_set.hpp>

namespace moda::detail::vector {

/// A box of rows.
struct Tile {
  Cell origin, size;

  /// Calls `visit(row)` for each row, which is counted from the origin.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_row(Visit const& visit) const
  {
    for (int i = 0; i < size.i; ++i) {
      for (int j = 0; j < size.j; ++j) {
        visit(Cell{i, j, 0});
      }
    }
  }

  /// The least box of this tile's rows that holds all its cells of `set`. It may have no rows.
  /// The tile's rows must lie within one word.
  Tile shrunk_to(CellSet const& set) const
  {
    Cell low{size.i, size.j, 0};
    Cell end{0, 0, size.k};
    for_each_row([&](Cell row) {
      if (set.word(origin + row) != 0) {
        low = {min(low.i, row.i), min(low.j, row.j), 0};
        end = {max(end.i, row.i + 1), max(end.j, row.j + 1), size.k};
      }
    });
    return {origin + low, {max(end.i - low.i, 0), max(end.j - low.j, 0), size.k}};
  }
};

/// The cells of a word that have a cell of `own` within `reach` along the row. The words `before`
/// and `after` count too.
KOKKOS_FORCEINLINE_FUNCTION Word within_reach(int reach, Word before, Word own, Word after)
{
  Word near = own;
  for (int cells = 1; cells <= reach; ++cells) {
    near |= (own << cells) | (before >> (word_bits - cells));
    near |= (own >> cells) | (after << (word_bits - cells));
  }
  return near;
}

/// The cells of the word at `first` that lie in the grid but not in `set`. The word may lie beyond
/// the grid.
KOKKOS_FORCEINLINE_FUNCTION Word cells_outside(CellSet const& set, Cell grid_size, Cell first)
{
  if (!contains(grid_size, first)) {
    return 0;
  }
  return first_bits(grid_size.k - first.k) & ~set.word(first);
}

/// The cells of the word at `first` that have such a cell within `reach` along the row.
KOKKOS_FORCEINLINE_FUNCTION Word near_cells_outside(CellSet const& set, Cell grid_size, Cell first,
                                                    int reach)
{
  Cell const word{0, 0, word_bits};
  return within_reach(reach, cells_outside(set, grid_size, first - word),
                      cells_outside(set, grid_size, first),
                      cells_outside(set, grid_size, first + word));
}

/// Divides a grid into equal tiles, which it numbers. Those at the high faces may be cut short.
struct Tiling {
  Cell grid_size, tile_size;
  /// The number of tiles along each axis.
  Cell count = divide_up(grid_size, tile_size);

  Index number_of(Cell cell) const { return flatten(count, cell / tile_size); }

  Tile tile(Index number) const { return tile_at(unflatten(count, number)); }

  Tile tile_at(Cell indices) const
  {
    Cell const origin = indices * tile_size;
    Cell const rest = grid_size - origin;
    return {origin, {min(tile_size.i, rest.i), min(tile_size.j, rest.j), min(tile_size.k, rest.k)}};
  }

  /// Whether `holds(number)` is true of a tile and of all that touch it.
  template <class Predicate>
  bool all_around(Index number, Predicate const& holds) const
  {
    Cell const own = unflatten(count, number);
    for (int i = max(own.i - 1, 0); i < min(own.i + 2, count.i); ++i) {
      for (int j = max(own.j - 1, 0); j < min(own.j + 2, count.j); ++j) {
        for (int k = max(own.k - 1, 0); k < min(own.k + 2, count.k); ++k) {
          if (!holds(flatten(count, {i, j, k}))) {
            return false;
          }
        }
      }
    }
    return true;
  }

  /// Calls `visit(number)` for a tile and for all that touch it.
  template <class Visit>
  void for_each_around(Index number, Visit const& visit) const
  {
    all_around(number, [&](Index other) {
      visit(other);
      return true;
    });
  }
};

} // namespace moda::detail::vector

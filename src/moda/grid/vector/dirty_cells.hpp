// The cells that wait for an update, by which one tile of the wavefront hands work to another.
#pragma once

#include <moda/grid/vector/tiles.hpp>

#include <algorithm>
#include <utility>

namespace moda::detail::vector {

/// A cell is dirty if a change in another tile may give it a new value. The key of a tile is the
/// lowest value that any such change has brought, and tiles with low keys are visited first.
class DirtyCells {
public:
  DirtyCells(ExecutionSpace const& space, Tiling const& tiling)
      : tiling_(tiling), cells_(space, "moda::vector::dirty_cells", tiling.grid_size),
        keys_(allocate<Index>(space, "moda::vector::tile_keys", volume(tiling.count))),
        tiles_(allocate<Index>(space, "moda::vector::dirty_tiles", volume(tiling.count))),
        tile_count_(allocate<Index>(space, "moda::vector::dirty_tile_count", 1))
  {
    support::fill(space, cells_.words, 0);
    support::fill(space, keys_, clean);
    support::fill(space, tile_count_, 0);
  }

  /// Marks some `cells` of the word that holds `first`. Several threads may be marking cells of
  /// one tile, but none may be visiting it.
  void mark(Cell first, Word cells, double key) const
  {
    if ((relaxed_load(cells_.word(first)) & cells) != cells) {
      Kokkos::atomic_fetch_or(&cells_.word(first), cells);
    }
    Index const tile = tiling_.number_of(first);
    if (bit_cast<Index>(key) < relaxed_load(keys_(tile))) {
      if (Kokkos::atomic_fetch_min(&keys_(tile), bit_cast<Index>(key)) == clean) {
        tiles_(Kokkos::atomic_fetch_add(&tile_count_(0), Index{1})) = tile;
      }
    }
  }

  /// Takes the dirty cells of a tile, and calls `use(row, cells)` for each row. It returns the way
  /// along each axis, 1 or -1, that leads away from the side at which most of them lie.
  template <class Use>
  Cell take(Tile const& tile, Use const& use) const
  {
    Word const low_half = first_bits(tile.size.k / 2);
    Cell lean{};
    tile.for_each_row([&](Cell row) {
      Word const cells = std::exchange(cells_.word(tile.origin + row), 0);
      lean.i += count_bits(cells) * (2 * row.i + 1 - tile.size.i);
      lean.j += count_bits(cells) * (2 * row.j + 1 - tile.size.j);
      lean.k += count_bits(cells & ~low_half) - count_bits(cells & low_half);
      use(row, cells);
    });
    return {lean.i > 0 ? -1 : 1, lean.j > 0 ? -1 : 1, lean.k > 0 ? -1 : 1};
  }

  bool is_dirty(Index tile) const { return keys_(tile) != clean; }
  Index key_of(Index tile) const { return keys_(tile); }

  /// The dirty tiles are listed in no particular order.
  Index tile_count() const { return tile_count_(0); }
  Index tile(Index entry) const { return tiles_(entry); }

  /// These tiles no longer count as dirty, but keep their dirty cells until those are taken.
  void forget(std::vector<Index> const& tiles) const
  {
    for (Index const tile : tiles) {
      keys_(tile) = clean;
    }
    Index* const list = tiles_.data();
    auto const is_clean = [&](Index tile) { return !is_dirty(tile); };
    tile_count_(0) = std::remove_if(list, list + tile_count(), is_clean) - list;
  }

private:
  /// A key is not negative, so its bits have the same order as the number. These lie above all.
  static constexpr Index clean = std::numeric_limits<Index>::max();

  Tiling tiling_;
  CellSet cells_;
  Array<Index> keys_, tiles_, tile_count_;
};

} // namespace moda::detail::vector

#include <moda/grid/vector/wavefront.hpp>

#include <moda/grid/vector/streaming.hpp>
#include <moda/mesh/steps.hpp>
#include <moda/support/vec.hpp>

namespace moda::detail::vector {
namespace {

/// The largest tile that lets a turn have enough of them. A turn takes one tile in eight at most.
Cell choose_tile_size(Cell grid_size, int threads)
{
  Tuning const& tuned = tuning();
  Index const wanted = Index{8} * tuned.tiles_per_thread * threads;
  int rows = tuned.tile_rows;
  auto const tile = [&] { return box_of_rows(grid_size, rows, word_bits); };
  while (rows > tuned.thinnest_tile && volume(divide_up(grid_size, tile())) < wanted) {
    --rows;
  }
  return {min(tile().i, grid_size.i), min(min(tile().j, most_tile_rows), grid_size.j), word_bits};
}

/// The lowest depth of the closed cells that lie beside an open one in a word.
template <class Real>
double lowest_beside(Field<Real> const& tau, Cell first, Word open)
{
  Word const beside = within_reach(1, 0, open, 0) & ~open & first_bits(tau.extent_int(2) - first.k);
  double lowest = infinity<double>;
  for (int const k : SetBits{beside}) {
    lowest = min(double{at(tau, first + Cell{0, 0, k})}, lowest);
  }
  return lowest;
}

} // namespace

Wavefront::Wavefront(Domain const& domain)
    : domain_(domain),
      threads_(planned_threads(domain.space)), tiling_{domain.size(),
                                                       choose_tile_size(domain.size(), threads_)},
      dirty_(domain.space, tiling_), last_touched_(volume(tiling_.count)),
      chosen_(volume(tiling_.count)), halo_changes_(domain.space, volume(tiling_.count)),
      halo_change_count_(allocate<Index>(domain.space, "moda::vector::halo_change_count", 1))
{
  support::fill(domain.space, halo_change_count_, 0);
  halo_changes_.count_in(WorkList::Counter(halo_change_count_.data()));
}

template <class Real>
void Wavefront::mark_near_closed_cells(std::vector<Index> const& tiles, CellSet const& open,
                                       Field<Real> const& tau, int reach) const
{
  auto const mark_plane = [&](Cell origin, int rows) {
    // Entry n serves the row n - reach. It joins that row of all the planes within reach.
    Word near_closed[most_tile_rows + 2 * step_reach] = {};
    for (int n = 0; n < rows + 2 * reach; ++n) {
      for (int i = -reach; i <= reach; ++i) {
        Cell const first = origin + Cell{i, n - reach, 0};
        near_closed[n] |= near_cells_outside(open, tiling_.grid_size, first, reach);
      }
    }
    for (int j = 0; j < rows; ++j) {
      Cell const first = origin + Cell{0, j, 0};
      Word const near =
          std::reduce(&near_closed[j], &near_closed[j + 2 * reach] + 1, Word{0}, std::bit_or<>());
      if (Word const cells = near & open.word(first); cells != 0) {
        dirty_.mark(first, cells, lowest_beside(tau, first, open.word(first)));
      }
    }
  };
  auto const items = static_cast<Index>(tiles.size());
  sum_over_items(domain_.space, "moda::vector::start_wavefront", items,
                 [&](Index item) MODA_FLATTEN {
                   Tile const tile = tiling_.tile(tiles[item]).shrunk_to(open);
                   for (int i = 0; i < tile.size.i; ++i) {
                     mark_plane(tile.origin + Cell{i, 0, 0}, tile.size.j);
                   }
                   return 0;
                 });
}

bool Wavefront::goes_before(Index tile, Index other) const
{
  if (dirty_.key_of(tile) != dirty_.key_of(other)) {
    return dirty_.key_of(tile) < dirty_.key_of(other);
  }
  // All escape cells give the same key. Paths mostly lead outward, so the outer tile goes first.
  auto const rank = [&](Index number) {
    Cell const outward = 2 * unflatten(tiling_.count, number) + Cell{1, 1, 1} - tiling_.count;
    Vec<int> const cells{outward.i * tiling_.tile_size.i, outward.j * tiling_.tile_size.j,
                         outward.k * tiling_.tile_size.k};
    return std::pair(-squared(cells.as<double>()), number);
  };
  return rank(tile) < rank(other);
}

std::vector<Index> Wavefront::next_turn()
{
  ++turn_;
  auto const may_go = [&](Index tile) {
    return dirty_.is_dirty(tile) && last_touched_[tile] != turn_;
  };
  // This is Luby's way to find an independent set. Its first round takes the tiles that go before
  // all their neighbours. Further rounds give up some of that order, to keep the threads busy.
  Index count = 0;
  Index const wanted = min(Index{tuning().tiles_per_thread} * threads_, dirty_.tile_count());
  for (Index before = -1; count != before && count < wanted;) {
    before = count;
    for_each_in_chunks(domain_.space, "moda::vector::choose_tiles", dirty_.tile_count(),
                       tuning().chunk_items, [&](Index entry) {
                         Index const tile = dirty_.tile(entry);
                         auto const yields = [&](Index other) {
                           return other == tile || !may_go(other) || goes_before(tile, other);
                         };
                         if (may_go(tile) && tiling_.all_around(tile, yields)) {
                           chosen_[Kokkos::atomic_fetch_add(&count, Index{1})] = tile;
                         }
                       });
    for (Index n = before; n < count; ++n) {
      tiling_.for_each_around(chosen_[n], [&](Index other) { last_touched_[other] = turn_; });
    }
  }
  std::vector<Index> tiles(chosen_.begin(), chosen_.begin() + count);
  std::sort(tiles.begin(), tiles.end()); // A thread then tends to get the same part of the grid.
  dirty_.forget(tiles);
  return tiles;
}

std::vector<Index> Wavefront::tiles_near_halo_changes() const
{
  counted::fence(domain_.space);
  std::vector<Index> tiles;
  if (halo_change_count_(0) == 0) {
    return tiles;
  }
  // The tiles are few, so this thread takes the whole list.
  halo_changes_.take_share(/*worker=*/0, /*workers=*/1, [&](Index tile) {
    tiling_.for_each_around(tile, [&](Index other) { tiles.push_back(other); });
  });
  halo_change_count_(0) = 0;
  std::sort(tiles.begin(), tiles.end());
  tiles.erase(std::unique(tiles.begin(), tiles.end()), tiles.end());
  return tiles;
}

template void Wavefront::mark_near_closed_cells(std::vector<Index> const&, CellSet const&,
                                                Field<float> const&, int) const;
template void Wavefront::mark_near_closed_cells(std::vector<Index> const&, CellSet const&,
                                                Field<double> const&, int) const;

} // namespace moda::detail::vector

// The wavefront of tiles, on which the vector path relaxes labels and solves the eikonal equation.
//
// A visit to a tile updates its cells until none changes, and marks the cells of other tiles that
// must then be updated. The tiles are visited in turns, each of which is one kernel. A tile goes
// once no tile that touches it has a lower key. That is Dijkstra's order among neighbours, so most
// tiles see final values, and need few visits.
//
// No two tiles of a turn touch. So no thread reads a cell that another is writing, and none waits
// for another.
#pragma once

#include <moda/front/work_list.hpp>
#include <moda/grid/vector/dirty_cells.hpp>
#include <moda/grid/vector/per_thread.hpp>
#include <moda/mesh/domain.hpp>

#include <numeric>

namespace moda::detail::vector {

class Wavefront {
public:
  explicit Wavefront(Domain const& domain);

  Tiling const& tiling() const { return tiling_; }

  /// Calls `visit(tile, dirty cells, scratch)` until no `open` cell of `tau` is dirty on any rank.
  /// The value of a cell depends on the cells up to `reach` away along each axis.
  template <class Real, class Scratch, class Visit>
  void advance(std::string const& label, CellSet const& open, Strided<Real> const& tau, int reach,
               PerThread<Scratch>& scratch, Visit const& visit)
  {
    Field<Real> const field = tau.field(domain_.order);
    HaloChanges const changes{halo_changes_, tiling_.tile_size, tiling_.count};
    domain_.ranks->exchange(field, domain_.order, nullptr);
    std::vector<Index> starts(volume(tiling_.count));
    std::iota(starts.begin(), starts.end(), 0);
    do {
      mark_near_closed_cells(starts, open, field, reach);
      for (auto turn = next_turn(); !turn.empty(); turn = next_turn()) {
        auto const items = static_cast<Index>(turn.size());
        scratch.sum_over_items(label, items, [&](Index item, Scratch& own) {
          visit(tiling_.tile(turn[item]).shrunk_to(open), dirty_, own);
          return 0;
        });
      }
      domain_.ranks->exchange(field, domain_.order, &changes);
      starts = tiles_near_halo_changes();
    } while (domain_.ranks->sum(static_cast<Index>(starts.size())) != 0);
  }

private:
  /// In these tiles, makes dirty all open cells within reach of a closed one. To a rank, its halo
  /// is closed.
  template <class Real>
  void mark_near_closed_cells(std::vector<Index> const& tiles, CellSet const& open,
                              Field<Real> const& tau, int reach) const;

  /// Chooses the tiles of a turn, which no longer count as dirty. There are none at the end.
  std::vector<Index> next_turn();

  bool goes_before(Index tile, Index other) const;

  /// The tiles in which the last exchange has changed the halo, and those that touch them.
  std::vector<Index> tiles_near_halo_changes() const;

  Domain domain_;
  int threads_;
  Tiling tiling_;
  DirtyCells dirty_;
  /// The turns are counted, and each tile knows the last in which it touched a chosen tile.
  Index turn_ = 0;
  std::vector<Index> last_touched_;
  /// Room for the tiles of one turn.
  std::vector<Index> chosen_;
  /// An exchange lists the tiles in which it changes the halo. Between calls the list is empty.
  WorkList halo_changes_;
  Array<Index> halo_change_count_;
};

} // namespace moda::detail::vector

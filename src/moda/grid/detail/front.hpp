// Carries optical depth inward from the cells that have it, tile by tile. Only tiles with news
// from a neighbour run, so the work follows the front. Tiles take turns in eight colours: no two
// that run together touch, so none reads what another writes and none waits for another.
#pragma once

#include <moda/grid/detail/tile_visit.hpp>

namespace moda::detail {

/// The longest tile that leaves every thread several to visit in each turn.
inline Cell tile_for(Launch const& launch)
{
  Cell tile =
      box_of_rows(launch.size, launch.tuning.tile_rows, launch.tuning.tile_words * word_cells);
  while (tile.x > word_cells &&
         volume(divide_up(launch.size, tile)) < Index{64} * concurrency(launch.space)) {
    tile.x = tile.x / word_cells / 2 * word_cells;
  }
  return tile;
}

struct Front {
  Cell tile{}, tiles{};
  /// For each tile, the neighbours that have changed since its last visit.
  Array<Sides> news;
  /// The tiles of one turn.
  Array<Cell> queue;
  /// For each tile, whether another rank has changed the halo in it.
  Array<unsigned> stirred;

  Front() = default;
  explicit Front(Launch const& launch)
      : tile(tile_for(launch)), tiles(divide_up(launch.size, tile)),
        news(allocate<Sides>(launch.space, "moda::grid::tile_news", volume(tiles))),
        queue(allocate<Cell>(launch.space, "moda::grid::tile_queue",
                             volume(divide_up(tiles, {2, 2, 2})))),
        stirred(Kokkos::view_alloc(launch.space, "moda::grid::stirred_tiles"), volume(tiles))
  {
  }

  KOKKOS_FUNCTION void tell(Cell from, Sides sides) const
  {
    for (; sides != 0; sides &= sides - 1) {
      Cell const side = unflatten({3, 3, 3}, lowest_bit(sides)) - Cell{1, 1, 1};
      if (contains(tiles, from + side)) {
        Kokkos::atomic_fetch_or(&news(flatten(tiles, from + side)),
                                side_bit(-side.z, -side.y, -side.x));
      }
    }
  }
};

/// Every tile with a closed cell tells itself and its neighbours.
inline void start_front(Launch const& launch, Front const& front, CellSet const& open)
{
  Cell const size = launch.size;
  Kokkos::deep_copy(launch.space, front.news, Sides{0});
  Kokkos::parallel_for(
      "moda::grid::start_front", Range(launch.space, 0, volume(front.tiles)),
      KOKKOS_LAMBDA(Index index) {
        Cell const which = unflatten(front.tiles, index);
        Cell const low = which * front.tile;
        for (int z = low.z; z < min(low.z + front.tile.z, size.z); ++z) {
          for (int y = low.y; y < min(low.y + front.tile.y, size.y); ++y) {
            for (int x = low.x; x < min(low.x + front.tile.x, size.x); x += word_cells) {
              if (open.word({z, y, x}) != first_bits(size.x - x)) {
                front.tell(which, first_bits(27));
                return;
              }
            }
          }
        }
      });
}

/// Every tile in which the halo has changed tells itself and its neighbours. Returns their number.
inline Index spread_halo_news(Launch const& launch, Front const& front)
{
  Index count = 0;
  Kokkos::parallel_reduce(
      "moda::grid::spread_halo_news", Range(launch.space, 0, volume(front.tiles)),
      KOKKOS_LAMBDA(Index index, Index & sum) {
        if (front.stirred(index) != 0) {
          front.stirred(index) = 0;
          front.tell(unflatten(front.tiles, index), first_bits(27));
          ++sum;
        }
      },
      count);
  return count;
}

/// Queues the tiles of one colour that have news, and returns their number.
inline int queue_tiles(Launch const& launch, Front const& front, int colour)
{
  Cell const parity = unflatten({2, 2, 2}, colour);
  Cell const of_colour = divide_up(front.tiles - parity, {2, 2, 2});
  int count = 0;
  if (volume(of_colour) == 0) {
    return count;
  }
  Kokkos::parallel_scan(
      "moda::grid::queue_tiles", Range(launch.space, 0, volume(of_colour)),
      KOKKOS_LAMBDA(Index index, int& place, bool final) {
        Cell const half = unflatten(of_colour, index);
        Cell const which = half + half + parity;
        if (front.news(flatten(front.tiles, which)) != 0) {
          if (final) {
            front.queue(place) = which;
          }
          ++place;
        }
      },
      count);
  return count;
}

template <class Rule>
struct VisitTiles {
  Cell size;
  Front front;
  CellSet open;
  Rule rule;

  MODA_FLATTEN KOKKOS_FUNCTION void operator()(Team const& team) const
  {
    Cell const which = front.queue(team.league_rank());
    Sides& news = front.news(flatten(front.tiles, which));
    Sides const touched = TileVisit(team, size, front.tile, which).run(rule, open, news);
    team.team_barrier();
    Kokkos::single(Kokkos::PerTeam(team), [&] {
      news = 0;
      front.tell(which, touched);
    });
  }
};

/// Visits tiles until none has news.
template <class Rule>
void visit_tiles(Launch const& launch, std::string const& label, VisitTiles<Rule> const& visit)
{
  auto const scratch = Kokkos::PerTeam(TileVisit::scratch_bytes(visit.front.tile));
  for (int colour = 0, idle_turns = 0; idle_turns < 8; colour = (colour + 1) % 8) {
    int const count = queue_tiles(launch, visit.front, colour);
    idle_turns = count == 0 ? idle_turns + 1 : 0;
    if (count == 0) {
      continue;
    }
    Teams teams(launch.space, count, launch.tuning.team_size);
    Kokkos::parallel_for(label, teams.set_scratch_size(0, scratch).set_chunk_size(1), visit);
  }
}

/// Applies `rule` to the rows of open cells until it changes nothing on any rank.
template <class Rule>
void advance_front(Launch const& launch, std::string const& label, Front const& front,
                   CellSet const& open, Rule const& rule)
{
  auto const trade = [&](Watch const& watch) {
    for (int bin = 0; bin < rule.bins && launch.ranks != nullptr; ++bin) {
      launch.ranks->trade(rule.tau_of(bin), launch.order, watch);
    }
  };
  trade({});
  start_front(launch, front, open);
  do {
    visit_tiles(launch, label, VisitTiles<Rule>{launch.size, front, open, rule});
    trade({front.tile, front.tiles, front.stirred});
  } while (launch.ranks != nullptr && launch.ranks->sum(spread_halo_news(launch, front)) != 0);
}

} // namespace moda::detail

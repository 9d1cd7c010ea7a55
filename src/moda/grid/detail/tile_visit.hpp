// One team sweeps the rows of one tile until none of them changes.
#pragma once

#include <moda/grid/detail/blocks.hpp>
#include <moda/grid/detail/steps.hpp>

namespace moda::detail {

/// One bit for each tile of a 3 x 3 x 3 neighbourhood.
using Sides = unsigned;

KOKKOS_FORCEINLINE_FUNCTION constexpr Sides side_bit(int z, int y, int x)
{
  return Sides{1} << (9 * z + 3 * y + x + 13);
}

/// The 5 x 5 rows that a step can reach. Row r holds the steps 5r to 5r + 4 of StepTable::by_row.
inline constexpr int reachable_rows = 25;
inline constexpr int own_row = 12;

/// News of changes is kept for groups of cells, as one word for each row of a tile.
inline constexpr int group_cells = 16;
inline constexpr int word_groups = word_cells / group_cells;

/// The cells of the lowest `word_groups` groups.
KOKKOS_FORCEINLINE_FUNCTION Word cells_of_groups(Word groups)
{
  // The first product moves bit g to bit 16 g, and the second fills the group from there.
  return ((groups & 15) * 0x200040008001 & 0x1000100010001) * first_bits(group_cells);
}

KOKKOS_FORCEINLINE_FUNCTION Word groups_of_cells(Word cells)
{
  Word groups = 0;
  for (int g = 0; g < word_groups; ++g) {
    groups |= ((cells >> g * group_cells) & first_bits(group_cells)) != 0 ? Word{1} << g : 0;
  }
  return groups;
}

/// One word of a row, and why it needs an update.
struct RowUpdate {
  Cell first;
  Word open;        ///< the cells that may change
  Word cells;       ///< those of them within a step of a change
  unsigned sources; ///< the reachable rows that have changed
};

/// Cells up to `reach` away from any of `cells`, for a reach of 1 or 2.
KOKKOS_FORCEINLINE_FUNCTION Word widen(Word cells, int reach)
{
  return cells | cells << 1 | cells >> 1 | cells << reach | cells >> reach;
}

/// Shares the blocks that hold any of `cells` among the team, as `share_lanes` does, and gives
/// all of its threads the merged result.
template <class Real, int W, class Update>
KOKKOS_FORCEINLINE_FUNCTION Word update_blocks(Team const& team, Cell size, Cell first, Word cells,
                                               Update const& update)
{
  Word result = 0;
  if (cells != 0) {
    result = share_lanes<Real, W>(team, size.x, step_reach, first, cells, update);
    team.team_reduce(Kokkos::BOr<Word>(result));
    team.team_barrier();
  }
  return result;
}

/// Lets one thread run `scan`, for steps along the row, and gives the team its result.
template <class Scan>
KOKKOS_FORCEINLINE_FUNCTION Word scan_row(Team const& team, Scan const& scan)
{
  Word result = 0;
  Kokkos::single(
      Kokkos::PerTeam(team), [&](Word& bits) { bits = scan(); }, result);
  team.team_barrier();
  return result;
}

class TileVisit {
public:
  /// For each row of the tile and its halo: what has changed nearby since its last update.
  static std::size_t scratch_bytes(Cell tile) { return 2 * sizeof(Word) * (map_size(tile) + 1); }

  KOKKOS_FUNCTION TileVisit(Team const& team, Cell size, Cell tile, Cell which)
      : team_(team), size_(size), origin_(which * tile), rows_{min(tile.z, size.z - origin_.z),
                                                               min(tile.y, size.y - origin_.y),
                                                               min(tile.x, size.x - origin_.x)},
        groups_(divide_up(rows_.x, group_cells)),
        notices_(static_cast<Notice*>(team.team_shmem().get_shmem(sizeof(Notice) * map_size(tile))))
  {
  }

  /// Lets `rule` update the open cells, given that the tiles in `news` have changed. Returns the
  /// tiles within a step of what it changed.
  template <class Rule>
  KOKKOS_FORCEINLINE_FUNCTION Sides run(Rule const& rule, CellSet const& open, Sides news) const
  {
    Sides touched = 0;
    if (!any_open(open)) {
      return touched;
    }
    read_news(news);
    // Start on the side that the news comes from, and then turn through the other corners.
    constexpr Sides low_z = 0777;
    constexpr Sides low_y = 07007007;
    bool down_z = count_bits(news & low_z << 18) > count_bits(news & low_z);
    bool down_y = count_bits(news & low_y << 6) > count_bits(news & low_y);
    for (bool turn_y = true; sweep(rule, open, down_z, down_y, touched); turn_y = !turn_y) {
      (turn_y ? down_y : down_z) ^= true;
    }
    return touched;
  }

private:
  struct Notice {
    Word groups, sources;
  };

  struct RowChange {
    Word groups; ///< those within a step of a changed cell
    bool low_end, high_end;
  };

  static KOKKOS_FORCEINLINE_FUNCTION int map_size(Cell rows)
  {
    return (rows.z + 2 * step_reach) * (rows.y + 2 * step_reach);
  }

  KOKKOS_FORCEINLINE_FUNCTION Notice& notice(int z, int y) const
  {
    return notices_[(z + step_reach) * (rows_.y + 2 * step_reach) + y + step_reach];
  }

  KOKKOS_FORCEINLINE_FUNCTION bool any_open(CellSet const& open) const
  {
    for (int z = 0; z < rows_.z; ++z) {
      for (int y = 0; y < rows_.y; ++y) {
        for (int x = 0; x < rows_.x; x += word_cells) {
          if (open.word(origin_ + Cell{z, y, x}) != 0) {
            return true;
          }
        }
      }
    }
    return false;
  }

  /// Along one axis: which of the five rows around `row` lie in the tile on that `side`.
  static KOKKOS_FORCEINLINE_FUNCTION unsigned rows_in(int side, int row, int origin, int rows,
                                                      int extent)
  {
    int const begin = side < 0 ? -origin : side * rows;
    int const end = side > 0 ? extent - origin : (side + 1) * rows;
    auto const below = [&](int limit) { return (1U << max(0, min(limit - row + 2, 5))) - 1; };
    return below(end) & ~below(begin);
  }

  KOKKOS_FORCEINLINE_FUNCTION void read_news(Sides news) const
  {
    Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, map_size(rows_)),
                         [&](int place) { notices_[place] = {}; });
    team_.team_barrier();
    for (int side = 0; side < 9; ++side) {
      Sides const along_x = (news >> (3 * side)) & 7;
      if (along_x == 0) {
        continue;
      }
      Word const groups =
          (along_x & 2) != 0 ? ~Word{0} : (along_x & 1) | Word{along_x / 4} << (groups_ - 1);
      Kokkos::parallel_for(Kokkos::TeamThreadRange(team_, rows_.z), [&](int z) {
        unsigned const planes = rows_in(side / 3 - 1, z, origin_.z, rows_.z, size_.z);
        unsigned spread = 0;
        for (int i = 0; i < 5; ++i) {
          spread |= ((planes >> i) & 1) << (5 * i);
        }
        for (int y = 0; y < rows_.y && planes != 0; ++y) {
          unsigned const rows = rows_in(side % 3 - 1, y, origin_.y, rows_.y, size_.y);
          notice(z, y).groups |= rows != 0 ? groups : 0;
          notice(z, y).sources |= spread * rows;
        }
      });
      team_.team_barrier();
    }
  }

  template <class Rule>
  KOKKOS_FORCEINLINE_FUNCTION bool sweep(Rule const& rule, CellSet const& open, bool down_z,
                                         bool down_y, Sides& touched) const
  {
    bool any = false;
    for (int k = 0; k < rows_.z; ++k) {
      for (int j = 0; j < rows_.y; ++j) {
        Cell const row{down_z ? rows_.z - 1 - k : k, down_y ? rows_.y - 1 - j : j, 0};
        Notice const told = notice(row.z, row.y);
        if (told.groups == 0) {
          continue;
        }
        int const ahead = row.z + (down_z ? -1 : 1);
        RowChange const change = update_row(rule, open, origin_ + row, told,
                                            ahead >= 0 && ahead < rows_.z ? ahead - row.z : 0);
        team_.team_barrier();
        Kokkos::single(Kokkos::PerTeam(team_), [&] {
          if (change.groups != 0) {
            give_notice(row, change.groups);
          }
          notice(row.z, row.y) = {};
        });
        team_.team_barrier();
        touched |= change.groups != 0 ? sides_near(row, change) : 0;
        any = any || change.groups != 0;
      }
    }
    return any;
  }

  /// Updates the words of a row that have news, and those that a change then runs on into. The
  /// next plane of the sweep is `ahead` planes on.
  template <class Rule>
  KOKKOS_FORCEINLINE_FUNCTION RowChange update_row(Rule const& rule, CellSet const& open,
                                                   Cell first, Notice told, int ahead) const
  {
    RowChange change{};
    auto sources = static_cast<unsigned>(told.sources);
    for (Word pending = told.groups; (pending &= first_bits(groups_)) != 0;) {
      int const group = lowest_bit(pending) & -word_groups;
      Cell const word = first + Cell{0, 0, group * group_cells};
      Word& cells = open.word(word);
      RowUpdate const update{word, cells, cells_of_groups(pending >> group) & cells, sources};
      pending &= ~(first_bits(word_groups) << group);
      if (update.cells == 0) {
        continue;
      }
      if (ahead != 0) {
        rule.expect(word + Cell{ahead, 0, 0}, update.cells);
      }
      Word const changed = rule(team_, update);
      if (changed == 0) {
        continue;
      }
      if constexpr (Rule::closes_cells) {
        Kokkos::single(Kokkos::PerTeam(team_), [&] { cells &= ~changed; });
        team_.team_barrier();
      }
      Word const before = (Word{1} << group) >> 1;
      Word const after = (Word{1} << group) << word_groups;
      bool const low = (changed & 3) != 0;
      bool const high = (changed >> (word_cells - step_reach)) != 0;
      change.groups |= groups_of_cells(widen(changed, step_reach)) << group | (low ? before : 0) |
                       (high ? after : 0);
      change.low_end = change.low_end || (low && group == 0);
      change.high_end = change.high_end || (high && group + word_groups >= groups_);
      pending |= (changed & 1) * before | (changed >> (word_cells - 1)) * after;
      sources |= 1U << own_row;
    }
    return change;
  }

  KOKKOS_FORCEINLINE_FUNCTION void give_notice(Cell row, Word groups) const
  {
    for (int z = -step_reach; z <= step_reach; ++z) {
      Notice* const middle = &notice(row.z - z, row.y);
      for (int y = -step_reach; y <= step_reach; ++y) {
        middle[-y].groups |= groups;
        middle[-y].sources |= Word{1} << (own_row + 5 * z + y);
      }
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Sides sides_near(Cell row, RowChange change) const
  {
    auto const spread = [](Sides sides, int shift, bool low, bool high) {
      return sides | (low ? sides >> shift : 0) | (high ? sides << shift : 0);
    };
    Sides sides = side_bit(0, 0, 0);
    sides = spread(sides, 1, change.low_end, change.high_end);
    sides = spread(sides, 3, row.y < step_reach, row.y >= rows_.y - step_reach);
    sides = spread(sides, 9, row.z < step_reach, row.z >= rows_.z - step_reach);
    return sides & ~side_bit(0, 0, 0);
  }

  Team const& team_;
  Cell size_, origin_, rows_;
  int groups_;
  Notice* notices_;
};

} // namespace moda::detail

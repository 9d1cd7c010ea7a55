#include <moda/grid/detail/search.hpp>

#include <moda/grid/detail/transparency.hpp>

namespace moda::detail {
namespace {

template <class Real, int W>
struct ShellSearch : Search<Real> {
  using L = Lanes<Real, W>;
  using Reals = typename L::Reals;
  using Integers = typename L::Integers;

  static constexpr int parts = W > 1 ? search_blocks : 1;
  template <class T>
  using Each = Kokkos::Array<T, parts>;

  /// The clearest sample of a shell, and of each of its groups.
  struct Maxima {
    Each<Reals> overall;
    Each<Reals> of_group[W > 1 ? Options::most_samples / sample_group : 1];
  };
  static_assert(search_brick.x % (parts * W) == 0 &&
                Options::most_samples / sample_group <= word_cells);

  using Search<Real>::size;
  using Search<Real>::rule;
  using Search<Real>::table;
  using Search<Real>::bounds;
  using Search<Real>::transparency;
  using Search<Real>::selection;

  MODA_FLATTEN KOKKOS_FUNCTION Word operator()(Team const& team, Cell word, Word interior) const
  {
    return share_blocks<parts * W>(team, word, interior, [&](Cell first, Word cells) {
      Each<Directions<L>> const directions = search(first, cells);
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        selection.select(first + Cell{0, 0, p * W}, (cells >> p * W) & L::all_bits, directions[p]);
      }
      return Word{0};
    });
  }

  /// For each cell, the direction given by the first shell with a hit, or zero.
  KOKKOS_FORCEINLINE_FUNCTION Each<Directions<L>> search(Cell first, Word searching) const
  {
    Each<Reals> own;
    Each<Reals> threshold;
    MODA_UNROLL
    for (int p = 0; p < parts; ++p) {
      Cell const block = first + Cell{0, 0, p * W};
      own[p] = block.x + W <= size.x ? transparency.template load<L>(block) : load_anywhere(block);
      threshold[p] = min(own[p] / rule.f_dec, L::all(outside<Real> / 2));
    }
    Each<Directions<L>> directions{};
    auto const examine = [&](Shell const& shell, Word groups, auto const& weight) {
      Maxima maxima;
      find_maxima(shell, groups, weight, maxima);
      Each<Word> hits;
      Word all_hits = 0;
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        hits[p] = L::bits(maxima.overall[p] > threshold[p]) & (searching >> p * W);
        all_hits |= hits[p] << p * W;
      }
      if (all_hits == 0) {
        return;
      }
      searching &= ~all_hits;
      auto const means = weighted_means(shell, weight);
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        // No sample matches this, so the other lanes make no work.
        maxima.overall[p] = L::mask(hits[p]) ? maxima.overall[p] : L::all(infinity<Real>);
      }
      auto const matches = find_matches(shell, groups, weight, maxima);
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        if (hits[p] != 0) {
          directions[p].take(L::mask(hits[p]),
                             way_out(shell, hits[p],
                                     means[p].times(1 / (maxima.overall[p] - own[p])), matches[p]));
        }
      }
    };

    Cell const last = first + Cell{0, 0, parts * W - 1};
    Index const centre = transparency.template place<L>(first);
    Prospects const& prospects = bounds.prospects_of(first);
    for (int s = prospects.first_shell; searching != 0 && s < table.shells.extent_int(0); ++s) {
      Shell const& shell = table.shells(s);
      Word const groups =
          prospects.groups(s) & first_bits((shell.end - shell.begin) / sample_group);
      if (contains(size, first - shell.reach) && contains(size, last + shell.reach)) {
        examine(shell, groups, [&](int j, int p) {
          return L::load(transparency.values, centre + p * W + table.jumps(j));
        });
      } else {
        examine(shell, groups, [&](int j, int p) {
          return load_anywhere(first + table.samples(j).offset + Cell{0, 0, p * W});
        });
      }
    }
    return directions;
  }

  /// Reflects at mirror faces, and finds the outside beyond all others.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION Reals load_anywhere(Cell first) const
  {
    auto const reflect = [](int i, int mirror) { return i < 0 && mirror != 0 ? -1 - i : i; };
    Cell const row{reflect(first.z, rule.mirror.z), reflect(first.y, rule.mirror.y), 0};
    if (!contains(size, row)) {
      return L::all(outside<Real>);
    }
    if (first.x >= 0 && first.x + W <= size.x) {
      return transparency.template load<L>({row.z, row.y, first.x});
    }
    return L::each([&](int i) {
      int const x = reflect(first.x + i, rule.mirror.x);
      return x >= 0 && x < size.x ? transparency[{row.z, row.y, x}] : outside<Real>;
    });
  }

  template <class Weight>
  static KOKKOS_FORCEINLINE_FUNCTION void find_maxima(Shell const& shell, Word groups,
                                                      Weight const& weight, Maxima& maxima)
  {
    maxima.overall = {};
    for (; groups != 0; groups &= groups - 1) {
      int const g = lowest_bit(groups);
      int const j = shell.begin + g * sample_group;
      Each<Reals> largest{};
      MODA_UNROLL
      for (int k = 0; k < sample_group; ++k) {
        MODA_UNROLL
        for (int p = 0; p < parts; ++p) {
          largest[p] = k == 0 ? weight(j, p) : max(largest[p], weight(j + k, p));
        }
      }
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        maxima.overall[p] = max(maxima.overall[p], largest[p]);
        if constexpr (W > 1) {
          maxima.of_group[g][p] = largest[p];
        }
      }
    }
  }

  template <class Weight>
  KOKKOS_FORCEINLINE_FUNCTION Each<Directions<L>> weighted_means(Shell const& shell,
                                                                 Weight const& weight) const
  {
    Each<Directions<L>> means;
    for (int j = shell.begin; j < shell.end; j += sample_group) {
      MODA_UNROLL
      for (int k = 0; k < sample_group; ++k) {
        MODA_UNROLL
        for (int p = 0; p < parts; ++p) {
          means[p].add(weight(j + k, p), table.samples(j + k).pull);
        }
      }
    }
    return means;
  }

  /// Sums the tags of the clearest samples. Neighbours mostly find theirs in the same few groups.
  template <class Weight>
  KOKKOS_FORCEINLINE_FUNCTION Each<Integers>
  find_matches(Shell const& shell, Word groups, Weight const& weight, Maxima const& maxima) const
  {
    for (Word left = groups; W > 1 && left != 0; left &= left - 1) {
      int const g = lowest_bit(left);
      typename L::Mask found{};
      MODA_UNROLL
      for (int p = 0; p < parts; ++p) {
        found |= maxima.of_group[g][p] == maxima.overall[p];
      }
      groups ^= Word{L::bits(found) == 0} << g;
    }
    Each<Integers> matches{};
    for (; groups != 0; groups &= groups - 1) {
      int const j = shell.begin + lowest_bit(groups) * sample_group;
      MODA_UNROLL
      for (int k = 0; k < sample_group; ++k) {
        MODA_UNROLL
        for (int p = 0; p < parts; ++p) {
          matches[p] += weight(j + k, p) == maxima.overall[p]
                            ? Integers{} + table.samples(j + k).tag
                            : Integers{};
        }
      }
    }
    return matches;
  }

  /// The mean direction, or that of the clearest sample where the two disagree.
  KOKKOS_FORCEINLINE_FUNCTION Directions<L>
  way_out(Shell const& shell, Word cells, Directions<L> const& mean, Integers matches) const
  {
    auto const tied = matches >= 2 * one_match;
    Integers const place = tied ? Integers{} : matches & (one_match - 1);
    Directions<L> way;
    do { // neighbours mostly share their clearest sample
      auto const own = L::lane(place, lowest_bit(cells));
      Real const(&toward)[3] = table.directions(shell.begin + own).components;
      way.take(place == own, {L::all(toward[0]), L::all(toward[1]), L::all(toward[2])});
      cells &= ~L::bits(place == own);
    } while (W > 1 && cells != 0);
    Reals const overlap = mean.dot(way);
    Reals const length_squared = mean.dot(mean);
    Real const limit = rule.cos_limit * magnitude(rule.cos_limit);
    way.take(tied | (overlap * magnitude(overlap) >= limit * length_squared), mean);

    // Escape cells, a vacuum or a density floor tie for the clearest, and leave only the mean. If
    // that cancels, as on both sides of a thin sheet, there is no direction.
    Reals const count = L::template convert<Real>(matches / one_match);
    way.take(tied & (16 * length_squared < count * count), {});
    return way;
  }
};

} // namespace

template <class Real>
void search_shells(Launch const& launch, CellSet const& interior, Search<Real> const& search)
{
  ShellTable<Real> const& table = search.table;
  Strides const at = search.transparency.at;
  Kokkos::parallel_for(
      "moda::grid::locate_samples", Range(launch.space, 0, table.jumps.size()),
      KOKKOS_LAMBDA(Index j) { table.jumps(j) = at(table.samples(j).offset); });
  with_lanes<Real>(launch, [&](auto lanes) {
    for_each_word(launch, "moda::grid::shell_search", interior,
                  ShellSearch<Real, decltype(lanes)::width>{search});
  });
}

template void search_shells(Launch const&, CellSet const&, Search<float> const&);
template void search_shells(Launch const&, CellSet const&, Search<double> const&);

} // namespace moda::detail

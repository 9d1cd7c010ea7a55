// One shell of the search, for one or two registers of neighbouring cells.
//
// Neighbouring cells have neighbouring samples, so one contiguous load gives a sample for every
// lane. The registers share each look-up of a sample.
#pragma once

#include <moda/grid/stages/successor_selection.hpp>
#include <moda/grid/vector/shell_table.hpp>
#include <moda/support/lanes.hpp>

namespace moda::detail::vector {

template <class Real>
Index address_of(Real const* value)
{
  return static_cast<Index>(reinterpret_cast<std::intptr_t>(value));
}

/// Where the mean free paths of a shell lie in memory. They may lie in different arrays, so the
/// arithmetic is on addresses and not on pointers.
template <class Real>
struct ShellValues {
  Index centre;
  /// The bytes from there to each sample of the first cell.
  Index const* jumps;

  KOKKOS_FORCEINLINE_FUNCTION Real const* of_first_cell(Index sample) const
  {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the sum is the address of a value.
    return reinterpret_cast<Real const*>(centre + jumps[sample]);
  }

  /// One sample of the cells in register r.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto load(Index sample, int r) const
  {
    return L::load(of_first_cell(sample) + r * L::width);
  }

  /// The same samples for the cell that lies so many places further on.
  KOKKOS_FORCEINLINE_FUNCTION ShellValues from_cell(Index cell) const
  {
    return {centre + cell * Index{sizeof(Real)}, jumps};
  }
};

/// One bit for each of the registers that are searched at once.
using RegisterSet = unsigned;

/// The state of the search for one register of cells.
template <class L>
struct Searcher {
  typename L::Reals own_free_path, threshold;
  /// The way out of each cell. It is zero until there is a hit.
  Vec<typename L::Reals> direction;
  /// The cells that have no hit yet.
  Word searching;

  /// The searching cells for which a shell is a hit, given the longest mean free path on it.
  KOKKOS_FORCEINLINE_FUNCTION Word hits(typename L::Reals longest) const
  {
    return L::bits(longest > threshold) & searching;
  }
};

template <class Real, class L>
class ShellTrial {
public:
  ShellTrial(ShellTable<Real> const& table, Shell const& shell, Real cos_limit)
      : samples_(&table.samples(shell.begin)), directions_(&table.directions(shell.begin)),
        count_(shell.end - shell.begin), cos_limit_(cos_limit)
  {
  }

  /// Those of `Count` registers that have a hit in the candidate `groups`.
  template <int Count>
  static KOKKOS_FORCEINLINE_FUNCTION RegisterSet look_for_hits(ShellValues<Real> values,
                                                               Word groups,
                                                               Searcher<L> const* searchers)
  {
    Reals longest[Count] = {};
    for (Index const group : SetBits{groups}) {
      MODA_UNROLL
      for (int r = 0; r < Count; ++r) {
        Reals in_group = values.template load<L>(group * sample_group, r);
        MODA_UNROLL
        for (int n = 1; n < sample_group; ++n) {
          in_group = max(in_group, values.template load<L>(group * sample_group + n, r));
        }
        longest[r] = max(longest[r], in_group);
      }
    }
    RegisterSet with_hits = 0;
    MODA_UNROLL
    for (int r = 0; r < Count; ++r) {
      with_hits |= RegisterSet{searchers[r].hits(longest[r]) != 0} << r;
    }
    return with_hits;
  }

  /// Reads the whole shell, and gives a direction to the cells for which it is the first hit. It
  /// returns the registers that have any.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION RegisterSet take_hits(ShellValues<Real> values, Word groups,
                                                    Searcher<L>* searchers) const
  {
    Longest longest[Count];
    std::array<Vec<Reals>, Count> const sums = read_shell<Count>(values, longest);
    RegisterSet with_hits = 0;
    MODA_UNROLL
    for (int r = 0; r < Count; ++r) {
      longest[r].hits = searchers[r].hits(longest[r].overall);
      with_hits |= RegisterSet{longest[r].hits != 0} << r;
    }
    if (with_hits == 0) {
      return 0;
    }
    std::array<Integers, Count> const tags = tags_of_clearest<Count>(values, groups, longest);
    MODA_UNROLL
    for (int r = 0; r < Count; ++r) {
      Searcher<L>& searcher = searchers[r];
      Word const hits = longest[r].hits;
      Vec<Reals> const mean = (1 / (longest[r].overall - searcher.own_free_path)) * sums[r];
      searcher.direction = select(L::mask(hits), way_out(hits, mean, tags[r]), searcher.direction);
      searcher.searching &= ~hits;
    }
    return with_hits;
  }

  /// Asks the level 2 cache for all samples of so many registers. They need not exist.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch(ShellValues<Real> values, int registers) const
  {
    // The samples are not aligned, so they reach into one more cache line than they would fill.
    constexpr int cells_in_line = cache_line_bytes / sizeof(Real);
    int const lines = divide_up(registers * L::width, cells_in_line) + 1;
    for (int sample = 0; sample < count_; ++sample) {
      for (int line = 0; line < lines; ++line) {
        __builtin_prefetch(values.from_cell(line * cells_in_line).of_first_cell(sample),
                           /*rw=*/0, /*locality=*/2);
      }
    }
  }

private:
  using Reals = typename L::Reals;
  using Integers = typename L::Integers;

  static constexpr int most_groups = Options::most_samples / sample_group;
  static_assert(most_groups <= word_bits, "the groups of a shell must fit one bit mask");

  /// The longest mean free path on the shell and in each of its groups, for one register.
  struct Longest {
    Reals overall;
    Word hits;
    Reals in_group[most_groups];
  };

  /// Finds the longest mean free paths, and returns the sums of Eq. (8).
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION std::array<Vec<Reals>, Count> read_shell(ShellValues<Real> values,
                                                                       Longest* longest) const
  {
    std::array<Vec<Reals>, Count> sums{};
    Reals overall[Count] = {};
    for (Index group = 0; group < count_ / sample_group; ++group) {
      Reals in_group[Count];
      MODA_UNROLL
      for (int n = 0; n < sample_group; ++n) {
        Index const sample = group * sample_group + n;
        Vec<Real> const& point = samples_[sample].point_sum;
        MODA_UNROLL
        for (int r = 0; r < Count; ++r) {
          Reals const path = L::in_register(values.template load<L>(sample, r));
          in_group[r] = n == 0 ? path : max(in_group[r], path);
          sums[r].x = L::multiply_add(path, point.x, sums[r].x);
          sums[r].y = L::multiply_add(path, point.y, sums[r].y);
          sums[r].z = L::multiply_add(path, point.z, sums[r].z);
        }
      }
      MODA_UNROLL
      for (int r = 0; r < Count; ++r) {
        overall[r] = max(overall[r], in_group[r]);
        longest[r].in_group[group] = in_group[r];
      }
    }
    MODA_UNROLL
    for (int r = 0; r < Count; ++r) {
      longest[r].overall = overall[r];
    }
    return sums;
  }

  /// Sums the tags of the samples that have the longest mean free path. It reads only the groups
  /// that hold one for some hit, and neighbouring cells mostly find theirs in the same few groups.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION std::array<Integers, Count>
  tags_of_clearest(ShellValues<Real> values, Word groups, Longest const* longest) const
  {
    Reals wanted[Count];
    MODA_UNROLL
    for (int r = 0; r < Count; ++r) {
      // No sample equals infinity, so the lanes without a hit make no work.
      wanted[r] = L::mask(longest[r].hits) ? longest[r].overall : L::all(infinity<Real>);
    }
    Word groups_with_clearest = 0;
    for (int const group : SetBits{groups}) {
      typename L::Mask found{};
      MODA_UNROLL
      for (int r = 0; r < Count; ++r) {
        found |= longest[r].in_group[group] == wanted[r];
      }
      groups_with_clearest |= Word{any(found)} << group; // A branch would often be mispredicted.
    }
    std::array<Integers, Count> tags{};
    for (Index const group : SetBits{groups_with_clearest}) {
      MODA_UNROLL
      for (int n = 0; n < sample_group; ++n) {
        Index const sample = group * sample_group + n;
        Integers const tag = L::all_integers(samples_[sample].tag);
        MODA_UNROLL
        for (int r = 0; r < Count; ++r) {
          tags[r] += values.template load<L>(sample, r) == wanted[r] ? tag : Integers{};
        }
      }
    }
    return tags;
  }

  /// Chooses between the mean direction and the clearest sample, by the rules of `plain::way_out`.
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> way_out(Word cells, Vec<Reals> const& mean,
                                                 Integers tags) const
  {
    auto const tied = tags >= 2 * one_tag;
    Integers const place = tied ? Integers{} : tags & (one_tag - 1);

    // Neighbouring cells mostly share their clearest sample, so a few broadcasts beat a gather.
    Vec<Reals> clearest{};
    while (cells != 0) {
      auto const shared = L::lane(place, lowest_bit(cells));
      Vec<Real> const& toward = directions_[shared];
      clearest = select(place == shared,
                        Vec<Reals>{L::all(toward.x), L::all(toward.y), L::all(toward.z)}, clearest);
      cells &= ~L::bits(place == shared);
    }
    Reals const length_squared = squared(mean);
    auto const agree =
        signed_square(dot(mean, clearest)) >= signed_square(cos_limit_) * length_squared;
    Reals const least_length = L::template convert<Real>(tags / one_tag) * Real(least_agreement);
    auto const cancels = tied & (length_squared < least_length * least_length);
    return select(cancels, Vec<Reals>{}, select(tied | agree, mean, clearest));
  }

  TaggedSample<Real> const* samples_;
  Vec<Real> const* directions_;
  int count_;
  Real cos_limit_;
};

} // namespace moda::detail::vector

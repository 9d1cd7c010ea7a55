// The shell search and successor selection, for a run of neighbouring cells at once.
//
// Neighbouring cells have neighbouring samples, so one contiguous load gives a sample for every
// lane. A run goes on to larger shells until its last cell has a hit. The direction then goes
// straight to successor selection, so that nothing needs to be stored in between.
#include <moda/grid/vector/stages.hpp>

#include <moda/grid/stages/successor_selection.hpp>

namespace moda::detail::vector {
namespace {

template <class Real>
struct SearchInput {
  /// Their tau holds the mean free path.
  Fields<Real> fields;
  ShellTable<Real> table;
  ShellBounds bounds;
  Real f_dec;
  SelectionRule<Real> rule;
  Mirrors mirrors;
};

template <class Real, class L>
struct ShellSearch : SearchInput<Real> {
  using SearchInput<Real>::fields;
  using SearchInput<Real>::table;
  using Reals = typename L::Reals;
  using Integers = typename L::Integers;

  static constexpr int width = L::width;
  static constexpr int registers = width > 1 ? search_registers : 1;
  static constexpr int most_groups = Options::most_samples / sample_group;
  static_assert(most_groups <= word_bits, "the groups of a shell must fit one bit mask");

  /// One value for each register of a run.
  template <class T>
  using Each = std::array<T, registers>;

  /// The state of the search for a run of cells.
  struct Run {
    /// The cells that have no hit yet.
    Word searching;
    Each<Reals> own_free_path, threshold;
    /// The way out of each cell. It is zero until there is a hit.
    Each<Vec<Reals>> direction{};
    /// The groups of samples that the search has loaded, for the statistics.
    int groups_loaded = 0;
  };

  /// The longest mean free path on a shell, and in each of its groups.
  struct Longest {
    Each<Reals> overall;
    Each<Reals> in_group[most_groups];
  };

  /// Returns the number of values that it has loaded from shells.
  int operator()(Cell word, Word interior) const
  {
    int groups_loaded = 0;
    for_each_run<registers * width>(word, interior, [&](Cell first, Word cells) {
      Run const run = search(first, cells);
      MODA_UNROLL
      for (int r = 0; r < registers; ++r) {
        select_successors(first + Cell{0, 0, r * width}, (cells >> (r * width)) & L::all_bits,
                          run.direction[r]);
      }
      groups_loaded += run.groups_loaded;
      return Word{0};
    });
    return groups_loaded * sample_group * registers * width;
  }

  KOKKOS_FORCEINLINE_FUNCTION Run search(Cell first, Word cells) const
  {
    RowField<Real> const& free_path = fields.tau;
    Run run;
    run.searching = cells;
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      Cell const start = first + Cell{0, 0, r * width};
      bool const fits = start.k + width <= fields.size.k;
      run.own_free_path[r] = fits ? free_path.template load<L>(start) : load_anywhere(start);
      run.threshold[r] = hit_threshold(run.own_free_path[r], this->f_dec);
    }

    Cell const last = first + Cell{0, 0, registers * width - 1};
    Index const centre = free_path.template place<L>(first);
    Candidates const& candidates = this->bounds.candidates_of(first);
    for (int s = candidates.first_shell; run.searching != 0 && s < table.shells.extent_int(0);
         ++s) {
      Shell const& shell = table.shells(s);
      Word const groups =
          candidates.groups(s) & first_bits((shell.end - shell.begin) / sample_group);
      if (contains(fields.size, first - shell.reach) && contains(fields.size, last + shell.reach)) {
        try_shell(shell, groups, run, [&](int sample, int r) {
          return L::load(free_path.values, centre + r * width + table.jumps(sample));
        });
      } else {
        try_shell(shell, groups, run, [&](int sample, int r) {
          return load_anywhere(first + table.samples(sample).offset + Cell{0, 0, r * width});
        });
      }
    }
    return run;
  }

  /// Loads mean free paths from a place that may lie partly or wholly beyond the grid.
  MODA_OUT_OF_LINE Reals load_anywhere(Cell first) const
  {
    Cell const row = this->mirrors.image({first.i, first.j, 0});
    if (!contains(fields.size, row)) {
      return L::all(outside_free_path<Real>);
    }
    if (first.k >= 0 && first.k + width <= fields.size.k) {
      return fields.tau.template load<L>({row.i, row.j, first.k});
    }
    return L::each([&](int lane) {
      int const k = this->mirrors.k.image(first.k + lane);
      return k >= 0 && k < fields.size.k ? fields.tau[{row.i, row.j, k}] : outside_free_path<Real>;
    });
  }

  /// Gives a direction to the cells for which this shell is the first hit. Most shells are no hit,
  /// and cost only the search for the longest mean free path among the candidate `groups`.
  /// `load(sample, r)` gives a sample's mean free paths for register r.
  template <class Load>
  KOKKOS_FORCEINLINE_FUNCTION void try_shell(Shell const& shell, Word groups, Run& run,
                                             Load const& load) const
  {
    Longest longest;
    find_longest(shell, groups, load, longest);
    run.groups_loaded += count_bits(groups);
    Each<Word> hits;
    Word all_hits = 0;
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      hits[r] = L::bits(longest.overall[r] > run.threshold[r]) & (run.searching >> (r * width));
      all_hits |= hits[r] << (r * width);
    }
    if (all_hits == 0) {
      return;
    }
    run.searching &= ~all_hits;

    Each<Vec<Reals>> const sums = weighted_sums(shell, load);
    run.groups_loaded += (shell.end - shell.begin) / sample_group;
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      // No sample equals infinity, so the lanes without a hit make no work below.
      longest.overall[r] = L::mask(hits[r]) ? longest.overall[r] : L::all(infinity<Real>);
    }
    Each<Integers> const tags = tags_of_clearest(shell, groups, load, longest);
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      if (hits[r] != 0) {
        Vec<Reals> const mean = (1 / (longest.overall[r] - run.own_free_path[r])) * sums[r];
        run.direction[r] =
            select(L::mask(hits[r]), way_out(shell, hits[r], mean, tags[r]), run.direction[r]);
      }
    }
  }

  template <class Load>
  static KOKKOS_FORCEINLINE_FUNCTION void find_longest(Shell const& shell, Word groups,
                                                       Load const& load, Longest& longest)
  {
    longest.overall = {};
    for (int const group : SetBits{groups}) {
      int const first = shell.begin + group * sample_group;
      Each<Reals> in_group;
      MODA_UNROLL
      for (int r = 0; r < registers; ++r) {
        in_group[r] = load(first, r);
      }
      MODA_UNROLL
      for (int n = 1; n < sample_group; ++n) {
        MODA_UNROLL
        for (int r = 0; r < registers; ++r) {
          in_group[r] = max(in_group[r], load(first + n, r));
        }
      }
      MODA_UNROLL
      for (int r = 0; r < registers; ++r) {
        longest.overall[r] = max(longest.overall[r], in_group[r]);
        longest.in_group[group][r] = in_group[r];
      }
    }
  }

  /// The sum of Eq. (8), which takes every sample, whether it is a candidate or not.
  template <class Load>
  KOKKOS_FORCEINLINE_FUNCTION Each<Vec<Reals>> weighted_sums(Shell const& shell,
                                                             Load const& load) const
  {
    Each<Vec<Reals>> sums{};
    for (int first = shell.begin; first < shell.end; first += sample_group) {
      MODA_UNROLL
      for (int n = 0; n < sample_group; ++n) {
        Vec<Real> const& point = table.samples(first + n).point_sum;
        MODA_UNROLL
        for (int r = 0; r < registers; ++r) {
          Reals const path = load(first + n, r);
          sums[r].x = L::multiply_add(path, point.x, sums[r].x);
          sums[r].y = L::multiply_add(path, point.y, sums[r].y);
          sums[r].z = L::multiply_add(path, point.z, sums[r].z);
        }
      }
    }
    return sums;
  }

  /// Sums the tags of the samples that have the longest mean free path. It reads only the groups
  /// that hold one for some lane, and neighbouring cells mostly find theirs in the same few groups.
  template <class Load>
  KOKKOS_FORCEINLINE_FUNCTION Each<Integers>
  tags_of_clearest(Shell const& shell, Word groups, Load const& load, Longest const& longest) const
  {
    Word groups_with_clearest = 0;
    for (int const group : SetBits{groups}) {
      typename L::Mask found{};
      MODA_UNROLL
      for (int r = 0; r < registers; ++r) {
        found |= longest.in_group[group][r] == longest.overall[r];
      }
      groups_with_clearest |= Word{any(found)} << group; // A branch would often be mispredicted.
    }
    Each<Integers> tags{};
    for (int const group : SetBits{groups_with_clearest}) {
      int const first = shell.begin + group * sample_group;
      MODA_UNROLL
      for (int n = 0; n < sample_group; ++n) {
        Integers const tag = L::all_integers(table.samples(first + n).tag);
        MODA_UNROLL
        for (int r = 0; r < registers; ++r) {
          tags[r] += load(first + n, r) == longest.overall[r] ? tag : Integers{};
        }
      }
    }
    return tags;
  }

  /// Chooses between the mean direction and the clearest sample, by the rules of `plain::way_out`.
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> way_out(Shell const& shell, Word cells,
                                                 Vec<Reals> const& mean, Integers tags) const
  {
    auto const tied = tags >= 2 * one_tag;
    Integers const place = tied ? Integers{} : tags & (one_tag - 1);

    // Neighbouring cells mostly share their clearest sample, so a few broadcasts beat a gather.
    Vec<Reals> clearest{};
    while (cells != 0) {
      auto const shared = L::lane(place, lowest_bit(cells));
      Vec<Real> const& toward = table.directions(shell.begin + shared);
      clearest = select(place == shared,
                        Vec<Reals>{L::all(toward.x), L::all(toward.y), L::all(toward.z)}, clearest);
      cells &= ~L::bits(place == shared);
    }
    Reals const length_squared = squared(mean);
    auto const agree =
        signed_square(dot(mean, clearest)) >= signed_square(this->rule.cos_limit) * length_squared;
    Reals const least_length = L::template convert<Real>(tags / one_tag) * Real(least_agreement);
    auto const cancels = tied & (length_squared < least_length * least_length);
    return select(cancels, Vec<Reals>{}, select(tied | agree, mean, clearest));
  }

  KOKKOS_FORCEINLINE_FUNCTION void select_successors(Cell first, Word cells,
                                                     Vec<Reals> const& way) const
  {
    Vec<Real> const& scale = this->rule.cells_per_length;
    Vec<Reals> const in_cells{way.x * scale.x, way.y * scale.y, way.z * scale.z};
    fields.template store_successors<L>(first, squared(way) > 0 ? best_aligned_step(in_cells)
                                                                : L::all(no_step));

    // Only a cell within a step of a face can have chosen a step that leaves the grid.
    Cell const size = fields.size;
    Cell const reach{size.i > 1 ? step_reach : 0, size.j > 1 ? step_reach : 0, step_reach};
    if (contains(size, first - reach) && contains(size, first + reach + Cell{0, 0, width - 1})) {
      return;
    }
    for (int const lane : SetBits{cells}) {
      Cell const cell = first + Cell{0, 0, lane};
      std::uint8_t& code = fields.successors[cell];
      if (!contains(size, cell + fields.steps.by_code(code).offset)) {
        Vec<Real> const own{L::lane(in_cells.x, lane), L::lane(in_cells.y, lane),
                            L::lane(in_cells.z, lane)};
        code = static_cast<std::uint8_t>(best_step_inside(fields.steps.by_code, size, cell, own));
      }
    }
  }
};

} // namespace

template <class Real>
void search_and_select(Grid<Real> const& grid, Bin<Real> const& bin, ShellTable<Real> const& shells,
                       ShellBounds const& bounds, Options const& options)
{
  Domain const& domain = grid.domain;
  SearchInput<Real> const input{grid.fields(bin),
                                shells,
                                bounds,
                                static_cast<Real>(options.f_dec),
                                selection_rule<Real>(domain.box, options),
                                Mirrors::of(domain.box, domain.order)};
  locate_samples(domain.space, shells.samples, input.fields.tau.strides, shells.jumps);

  Launch const launch = grid.launch(bin);
  with_lanes<Real>(launch, [&](auto lanes) {
    counted::so_far().samples +=
        for_each_word(launch, "moda::vector::shell_search", domain.own_interior,
                      ShellSearch<Real, decltype(lanes)>{input});
  });
}

template void search_and_select(Grid<float> const&, Bin<float> const&, ShellTable<float> const&,
                                ShellBounds const&, Options const&);
template void search_and_select(Grid<double> const&, Bin<double> const&, ShellTable<double> const&,
                                ShellBounds const&, Options const&);

} // namespace moda::detail::vector

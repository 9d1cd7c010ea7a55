// The shell search and successor selection, for a run of neighbouring cells at once.
//
// A run goes on to larger shells until its last cell has a hit. The direction then goes straight to
// successor selection, so that nothing needs to be stored in between.
#include <moda/grid/vector/stages.hpp>

#include <moda/grid/vector/crossing_shell.hpp>
#include <moda/grid/vector/shell_majorants.hpp>

namespace moda::detail::vector {
namespace {

template <class Real>
struct SearchInput {
  /// Their tau holds the mean free path.
  Fields<Real> fields;
  ShellTable<Real> table;
  ShellBounds<Real> bounds;
  Real f_dec;
  Real cos_limit;
  Alignment<Real> alignment;
  Faces faces;
  float least_large_radius, least_prefetched_radius;
};

/// One thread's search of a pencil of rows.
template <class Real, class L>
class PencilSearch : SearchInput<Real> {
public:
  explicit PencilSearch(SearchInput<Real> const& input)
      : SearchInput<Real>(input), majorants_(input.table, input.bounds),
        crossing_(fields.tau, fields.size, input.faces), last_hits_(input.table.shells.size())
  {
  }

  /// Returns the number of values that it has loaded from shells. It goes across the pencil before
  /// it goes along it, since the zones of a cross-section share most of their samples.
  MODA_FLATTEN Index run(Tile const& pencil, CellSet const& interior)
  {
    Tiling const zones{pencil.size, zone};
    for (int k = 0; k < zones.count.k; ++k) {
      for (int i = 0; i < zones.count.i; ++i) {
        for (int j = 0; j < zones.count.j; ++j) {
          Tile const in_pencil = zones.tile_at({i, j, k});
          search_zone({pencil.origin + in_pencil.origin, in_pencil.size}, interior);
        }
      }
    }
    return groups_loaded_ * sample_group * width;
  }

private:
  using SearchInput<Real>::alignment;
  using SearchInput<Real>::fields;
  using SearchInput<Real>::table;
  using Reals = typename L::Reals;

  static constexpr int width = L::width;
  static constexpr int registers = width > 1 ? search_registers : 1;
  static constexpr int run_length = registers * width;
  static_assert(registers <= 2, "a shell is tried for all registers of a run, or for one");

  static constexpr RegisterSet all_registers = (1U << registers) - 1;

  using Trial = ShellTrial<Real, L>;
  using Searchers = std::array<Searcher<L>, registers>;

  KOKKOS_FORCEINLINE_FUNCTION void search_zone(Tile const& own, CellSet const& interior)
  {
    majorants_.move_to(own.origin);
    Candidates const& candidates = this->bounds.candidates_of(own.origin);
    own.for_each_row([&](Cell row) {
      Word const in_zone = interior.from(own.origin + row) & first_bits(zone.k);
      for_each_run<run_length>(own.origin + row, in_zone, [&](Cell first, Word cells) {
        Searchers searchers;
        start(first, cells, searchers);
        search(first, candidates, searchers);
        MODA_UNROLL
        for (int r = 0; r < registers; ++r) {
          select_successors(first + Cell{0, 0, r * width}, (cells >> (r * width)) & L::all_bits,
                            searchers[r].direction);
        }
        return Word{0};
      });
    });
  }

  KOKKOS_FORCEINLINE_FUNCTION void start(Cell first, Word cells, Searchers& searchers)
  {
    bool const fits = first.k + run_length <= fields.size.k;
    Real const* const own = fits ? &fields.tau[first] : crossing_.run_at(first, 0);
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      Searcher<L>& searcher = searchers[r];
      searcher.own_free_path = L::load(own + r * width);
      searcher.threshold = hit_threshold(searcher.own_free_path, this->f_dec);
      searcher.direction = {L::all(0), L::all(0), L::all(0)};
      searcher.searching = (cells >> (r * width)) & L::all_bits;
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void search(Cell first, Candidates const& candidates,
                                          Searchers& searchers)
  {
    // A shell that reaches no further than this crosses no face.
    Cell const beyond_last = fields.size - first - Cell{1, 1, run_length};
    Cell const room{min(first.i, beyond_last.i), min(first.j, beyond_last.j),
                    min(first.k, beyond_last.k)};
    Index const centre = address_of(&fields.tau[first]);
    for (int s = candidates.first_shell; s < table.shells.extent_int(0); ++s) {
      Shell const& shell = table.shells(s);
      Word groups = candidates.groups(s) & first_bits((shell.end - shell.begin) / sample_group);
      if (shell.farthest >= this->least_large_radius) {
        groups &= majorants_.groups_above(s, lowest_threshold(searchers));
      }
      if (groups == 0) {
        continue;
      }
      ShellValues<Real> values{centre, &table.jumps(shell.begin)};
      if (shell.reach.i > room.i || shell.reach.j > room.j || shell.reach.k > room.k) {
        values = crossing_.locate(table, shell, first);
      }
      try_shell(s, values, groups, searchers);
      if ((searchers.front().searching | searchers.back().searching) == 0) {
        return;
      }
    }
  }

  /// Most shells are no hit, which a quick look at the candidate `groups` shows. Only a hit needs
  /// the whole shell. The look is skipped where the shell was a hit when it was last tried, because
  /// it would most likely be wasted.
  KOKKOS_FORCEINLINE_FUNCTION void try_shell(int number, ShellValues<Real> values, Word groups,
                                             Searchers& searchers)
  {
    RegisterSet searching = 0;
    MODA_UNROLL
    for (int r = 0; r < registers; ++r) {
      searching |= RegisterSet{searchers[r].searching != 0} << r;
    }
    Shell const& shell = table.shells(number);
    RegisterSet const likely = searching & last_hits_[number];
    RegisterSet const found = look_for_hits(searching & ~likely, values, groups, searchers);
    last_hits_[number] = take_hits(likely | found, shell, values, groups, searchers);
  }

  KOKKOS_FORCEINLINE_FUNCTION RegisterSet look_for_hits(RegisterSet chosen,
                                                        ShellValues<Real> values, Word groups,
                                                        Searchers const& searchers)
  {
    if (chosen == 0) {
      return 0;
    }
    groups_loaded_ += count_bits(chosen) * count_bits(groups);
    if (chosen == all_registers) {
      return Trial::template look_for_hits<registers>(values, groups, searchers.data());
    }
    int const r = lowest_bit(chosen);
    return Trial::template look_for_hits<1>(values.from_cell(r * width), groups, &searchers[r])
           << r;
  }

  KOKKOS_FORCEINLINE_FUNCTION RegisterSet take_hits(RegisterSet chosen, Shell const& shell,
                                                    ShellValues<Real> values, Word groups,
                                                    Searchers& searchers)
  {
    if (chosen == 0) {
      return 0;
    }
    groups_loaded_ += count_bits(chosen) * (shell.end - shell.begin) / sample_group;
    Trial const trial(table, shell, this->cos_limit);
    int const r = lowest_bit(chosen);
    if (shell.farthest >= this->least_prefetched_radius) {
      // The samples lie too far apart to stay in the cache, and the next row will want them too.
      trial.prefetch(values.from_cell(fields.tau.strides.j + r * width), count_bits(chosen));
    }
    if (chosen == all_registers) {
      return trial.template take_hits<registers>(values, groups, searchers.data());
    }
    return trial.template take_hits<1>(values.from_cell(r * width), groups, &searchers[r]) << r;
  }

  static KOKKOS_FORCEINLINE_FUNCTION Real lowest_threshold(Searchers const& searchers)
  {
    Reals lowest = L::all(infinity<Real>);
    MODA_UNROLL
    for (Searcher<L> const& searcher : searchers) {
      lowest = L::mask(searcher.searching) ? min(searcher.threshold, lowest) : lowest;
    }
    return -L::largest(-lowest);
  }

  KOKKOS_FORCEINLINE_FUNCTION void select_successors(Cell first, Word cells,
                                                     Vec<Reals> const& way) const
  {
    fields.template store_successors<L>(first, squared(way) > 0 ? alignment.best_step(way)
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
      if (!contains(size, cell + fields.step_by_code(code).offset)) {
        Vec<Real> const own{L::lane(way.x, lane), L::lane(way.y, lane), L::lane(way.z, lane)};
        code = static_cast<std::uint8_t>(
            alignment.best_step_inside(fields.step_by_code, size, cell, own));
      }
    }
  }

  ShellMajorants<Real> majorants_;
  CrossingShell<Real, run_length> crossing_;
  /// For each shell, the registers that had a hit when it was last tried.
  std::vector<RegisterSet> last_hits_;
  Index groups_loaded_ = 0;
};

} // namespace

template <class Real>
void search_and_select(Grid<Real> const& grid, Bin<Real> const& bin, ShellTable<Real> const& shells,
                       ShellBounds<Real> const& bounds, Options const& options)
{
  Domain const& domain = grid.domain;
  auto const alignment = Alignment<Real>::of(domain.box);
  double const cos_limit =
      alignment.has_long_cells ? cos_limit_of_long_cells(options.cos_limit) : options.cos_limit;
  SearchInput<Real> const input{grid.fields(bin),
                                shells,
                                bounds,
                                static_cast<Real>(options.f_dec),
                                static_cast<Real>(cos_limit),
                                alignment,
                                Faces::of(domain.box, domain.order),
                                static_cast<float>(tuning().large_shell),
                                static_cast<float>(tuning().prefetched_shell)};
  Strides const strides = input.fields.tau.strides;
  constexpr Index bytes = sizeof(Real);
  locate_samples(domain.space, shells.samples,
                 {strides.i * bytes, strides.j * bytes, strides.k * bytes}, shells.jumps);

  Launch const launch = grid.launch(bin);
  Tiling const pencils{launch.size, choose_pencil(launch.space, launch.size,
                                                  tuning().search_zones * zone.j, zone.j)};
  with_lanes<Real>(launch, [&](auto lanes) {
    counted::so_far().samples += sum_over_items(
        launch.space, "moda::vector::shell_search", volume(pencils.count), [&](Index item) {
          return PencilSearch<Real, decltype(lanes)>(input).run(pencils.tile(item),
                                                                domain.own_interior);
        });
  });
}

template void search_and_select(Grid<float> const&, Bin<float> const&, ShellTable<float> const&,
                                ShellBounds<float> const&, Options const&);
template void search_and_select(Grid<double> const&, Bin<double> const&, ShellTable<double> const&,
                                ShellBounds<double> const&, Options const&);

} // namespace moda::detail::vector

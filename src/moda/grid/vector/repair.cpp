#include <moda/grid/vector/repair.hpp>

#include <moda/grid/vector/label_sweep.hpp>

namespace moda::detail::vector {
namespace {

/// The code of a cell's cheapest step to a lower label. Of several, the lowest code wins.
template <class Real, Cost C>
MODA_OUT_OF_LINE int compare_all_steps(StepTrials<Real, C> const& trials, Index place, RowMask rows,
                                       Real own_label)
{
  int cheapest = no_step;
  Real least = infinity<Real>;
  trials.template try_steps<Lanes<Real, 1>>(place, rows, [&](int code, Real label, Real total) {
    bool const wins_tie = total == least && cheapest != no_step && code < cheapest;
    if (label < own_label && (total < least || wins_tie)) {
      least = total;
      cheapest = code;
    }
  });
  return cheapest;
}

/// Does the same for the open cells of a tile, but faster. A label tells the least total, so it is
/// enough to look for the steps that have that total.
template <Cost C, class Real>
MODA_OUT_OF_LINE void choose_cheapest_steps(Fields<Real> const& fields, CellSet const& open,
                                            Tile const& tile, RepairScratch<Real> const& scratch)
{
  using L = Lanes<Real, lane_width<Real>>;
  using Reals = typename L::Reals;
  StepTrials<Real, C> const trials(fields, tile, scratch);
  RowMask const rows = scratch.steps.all_rows();

  auto const choose = [&](Cell local, Word cells) {
    Cell const first = tile.origin + local;
    Index const place = scratch.layout.place_of(local);
    Reals const label = scratch.labels.load(place);
    Reals const least = next_down(label);
    auto best = L::all_integers(step_codes);
    auto const cost = trials.template costs_from<L>(place);
    for (int const number : SetBits{rows}) {
      StepsToRow<Real> const& row = scratch.steps.rows[number];
      // Once every cell has a step, only one with a lower code can replace it.
      if ((L::bits(best > row.lowest_code) & cells) == 0) {
        continue;
      }
      trials.template try_row<L>(place, row, cost, [&](int code, Reals /*label*/, Reals total) {
        best = total == least ? min(best, L::all_integers(code)) : best;
      });
    }
    fields.template store_successors<L>(
        first, L::mask(cells) ? best : fields.template load_successors<L>(first));

    // The lowest label stands for all totals up to `smallest`. And no step may have the total of a
    // label if only one of two threads flushes denormal numbers: this one, or the one that set it.
    Word const undecided = L::bits(least <= smallest<Real>) | L::bits(best == step_codes);
    for (int const k : SetBits{undecided & cells}) {
      fields.successors[first + Cell{0, 0, k}] =
          static_cast<std::uint8_t>(compare_all_steps(trials, place + k, rows, L::lane(label, k)));
    }
    return Word{0};
  };
  tile.for_each_row(
      [&](Cell row) { for_each_run<L::width>(row, open.word(tile.origin + row), choose); });
}

template <Cost C, class Real>
void relax_and_choose(Grid<Real>& grid, Bin<Real> const& bin,
                      PerThread<RepairScratch<Real>>& scratch)
{
  Fields<Real> const fields = grid.fields(bin);
  fill(grid.launch(bin), "moda::vector::start_labels", grid.open, fields.tau, infinity<Real>);
  grid.wavefront.advance("moda::vector::relax_labels", grid.open, bin.tau, step_reach, scratch,
                         [&](Tile const& tile, DirtyCells const& dirty, RepairScratch<Real>& own) {
                           LabelSweep<Real, C>(fields, grid.open, tile, own).run(dirty);
                         });

  Tiling const& tiling = grid.wavefront.tiling();
  scratch.sum_over_items("moda::vector::choose_cheapest_step", volume(tiling.count),
                         [&](Index number, RepairScratch<Real> const& own) {
                           Tile const tile = tiling.tile(number).shrunk_to(grid.open);
                           if (volume(tile.size) != 0) {
                             choose_cheapest_steps<C>(fields, grid.open, tile, own);
                           }
                           return 0;
                         });
}

} // namespace

template <class Real>
void take_cheapest_steps(Grid<Real>& grid, Bin<Real> const& bin,
                         PerThread<RepairScratch<Real>>& scratch)
{
  relax_and_choose<Cost::depth>(grid, bin, scratch);
}

template <class Real>
void take_next_best_steps(Grid<Real>& grid, Bin<Real> const& bin,
                          PerThread<RepairScratch<Real>>& scratch)
{
  Launch const launch = grid.launch(bin);
  fill(launch, "moda::vector::level_labels", AllBut{grid.open, launch.size.k}, grid.fields(bin).tau,
       Real(first_turning_label));
  relax_and_choose<Cost::turning>(grid, bin, scratch);
}

template void take_cheapest_steps(Grid<float>&, Bin<float> const&,
                                  PerThread<RepairScratch<float>>&);
template void take_cheapest_steps(Grid<double>&, Bin<double> const&,
                                  PerThread<RepairScratch<double>>&);
template void take_next_best_steps(Grid<float>&, Bin<float> const&,
                                   PerThread<RepairScratch<float>>&);
template void take_next_best_steps(Grid<double>&, Bin<double> const&,
                                   PerThread<RepairScratch<double>>&);

} // namespace moda::detail::vector

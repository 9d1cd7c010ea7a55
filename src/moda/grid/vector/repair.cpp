// The repair, with a register of cells trying the same step at once.
//
// The plain stage offers a new label to the neighbours. Here a cell asks its neighbours instead, so
// that no atomic operation is needed. It asks only the rows that have changed since its last
// update.
#include <moda/grid/vector/stages.hpp>

#include <moda/grid/stages/repair.hpp>

namespace moda::detail::vector {
namespace {

/// What a step costs. The turning cost of the paper's loop rule takes only one lane.
enum class Cost { depth, turning };

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real turning_cost_of(Fields<Real> const& fields, Cell cell,
                                                 Step<Real> const& step)
{
  return turning_cost<Real>(step.offset, fields.steps.by_code(fields.successors[cell]).offset);
}

/// Calls `visit(step, total)` for the steps from a register into `rows`, where the total is the
/// label at the step's end plus its cost. It skips a row whose labels lie below
/// `label_to_beat` in no lane, as half of the rows do.
template <class L, Cost C, class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void try_steps(Fields<Real> const& fields, Cell first, RowMask rows,
                                           typename L::Reals const& label_to_beat,
                                           Visit const& visit)
{
  using Reals = typename L::Reals;
  auto const& kappa = fields.kappa;
  auto const& labels = fields.tau;
  Index const kappa_along_row = kappa.template place<L>({0, 0, 1});
  Index const labels_along_row = labels.template place<L>({0, 0, 1});
  Index const start = kappa.template place<L>(first);
  Reals const own_kappa = L::load(kappa.values, start);

  for (int const row : SetBits{rows & fields.steps.rows}) {
    // The five steps into this row are steps[-2] to steps[2], by their offsets along k.
    Step<Real> const* const steps = &fields.steps.by_row(step_span * row + step_reach);
    Index const middle = labels.template place<L>(first + steps->offset);
    auto const label_at = [&](int k) {
      // Several lanes are used only at a safe distance from the ends of a row.
      bool const inside = L::width > 1 || (first.k + k >= 0 && first.k + k < fields.size.k);
      return inside ? L::load(labels.values, middle + k * labels_along_row)
                    : L::all(infinity<Real>);
    };
    Reals const lowest =
        min(min(min(label_at(-2), label_at(-1)), min(label_at(1), label_at(2))), label_at(0));
    if (!any(lowest < label_to_beat)) {
      continue;
    }

    // The five steps share most of the arithmetic of their places.
    Index const middle_end = start + kappa.template place<L>(steps->offset);
    Index const middle_inward = kappa.template place<L>(steps->inward);
    auto const try_step = [&](int k) {
      Step<Real> const& step = steps[k];
      if (!step.is_allowed() || (L::width == 1 && !any(label_at(k) < label_to_beat))) {
        return;
      }
      if constexpr (C == Cost::turning) {
        visit(step, label_at(k) + turning_cost_of(fields, first, step));
      } else {
        bool const is_long = k == 2 || k == -2;
        Index const inward = middle_inward + (is_long ? step.inward.k * kappa_along_row : 0);
        Index const end = middle_end + k * kappa_along_row;
        visit(step, label_at(k) +
                        step_cost(step.weight, own_kappa, L::load(kappa.values, start + inward),
                                  L::load(kappa.values, end - inward), L::load(kappa.values, end)));
      }
    };
    try_step(-2);
    try_step(-1);
    try_step(0);
    try_step(1);
    try_step(2);
  }
}

/// The rule of the wavefront: a cell takes the lowest label that any step gives it.
template <class Real, int W, Cost C>
struct RelaxLabels : Fields<Real> {
  KOKKOS_FORCEINLINE_FUNCTION Word update(WordUpdate const& word) const
  {
    int const length = this->size.k;
    Word lowered = update_registers<Real, W>(
        length, step_reach, word.first, word.dirty, [&](auto lanes, Cell first, Word cells) {
          return lower<true>(lanes, first, cells, word.changed_rows & ~own_row);
        });

    // A change would run along the row by only one cell for each pass of the registers. So the
    // registers just find the cells that a step along the row would lower, and a scalar scan goes
    // on.
    Word may_start = with_neighbours(lowered);
    if ((word.changed_rows & own_row) != 0) {
      may_start |= word.dirty;
    }
    Word const starts =
        update_registers<Real, W>(length, step_reach, word.first, may_start & word.open,
                                  [&](auto lanes, Cell first, Word cells) {
                                    return lower<false>(lanes, first, cells, own_row);
                                  });
    if (starts != 0) {
      lowered |= lower_along_row(word.first, word.open, starts);
    }
    return lowered;
  }

  /// Returns those of `cells` that a step into `rows` gives a lower label, and with `Store` stores
  /// it.
  template <bool Store, class L>
  KOKKOS_FORCEINLINE_FUNCTION Word lower(L /*lanes*/, Cell first, Word cells, RowMask rows) const
  {
    auto const label = this->tau.template load<L>(first);
    // Nothing beats zero, so the other lanes keep their values.
    auto const label_to_beat = L::mask(cells) ? next_down(label) : L::all(0);
    auto least = label_to_beat;
    try_steps<L, C>(*this, first, rows, label_to_beat,
                    [&](Step<Real> const& /*step*/, auto total) { least = min(total, least); });
    least = max(least, L::all(smallest<Real>)); // This is the floor of `next_normal_up`.
    auto const is_lower = least < label_to_beat;
    if (Store && any(is_lower)) {
      this->tau.template store<L>(first, is_lower ? next_up(least) : label);
    }
    return L::bits(is_lower);
  }

  /// Scans the word once in each direction, from `starts` on as far as the labels keep falling.
  KOKKOS_FORCEINLINE_FUNCTION Word lower_along_row(Cell first, Word open, Word starts) const
  {
    Word lowered = 0;
    for (int const way : {-1, 1}) {
      Step<Real> const& step = this->steps.along_row(way);
      // The scan runs against the step, so that a cell comes after the one that it steps to.
      Word pending = starts;
      while (pending != 0) {
        int const k = way < 0 ? lowest_bit(pending) : highest_bit(pending);
        pending &= ~bit(k);
        if (lower_by(first + Cell{0, 0, k}, step)) {
          lowered |= bit(k);
          pending |= (way < 0 ? bit(k) << 1 : bit(k) >> 1) & open;
        }
      }
    }
    return lowered;
  }

  /// Lowers one label by a step along the row, and returns whether it could.
  KOKKOS_FORCEINLINE_FUNCTION bool lower_by(Cell cell, Step<Real> const& step) const
  {
    int const k = cell.k + step.offset.k;
    if (k < 0 || k >= this->size.k) {
      return false;
    }
    Real total = this->tau[cell + step.offset];
    if constexpr (C == Cost::turning) {
      total += turning_cost_of(*this, cell, step);
    } else {
      total += this->template depth_of_step<Lanes<Real, 1>>(cell, step);
    }
    Real const offer = next_normal_up(total);
    if (offer < this->tau[cell]) {
      this->tau[cell] = offer;
      return true;
    }
    return false;
  }
};

/// Points a cell along its cheapest step to a lower label. Of several, the lowest code wins.
template <Cost C, class Real>
MODA_OUT_OF_LINE void compare_all_steps(Fields<Real> const& fields, Cell cell)
{
  int cheapest = no_step;
  Real least = infinity<Real>;
  // With one lane, only the steps to a lower label are tried.
  try_steps<Lanes<Real, 1>, C>(fields, cell, rows_between(cell, Cell{}, fields.size),
                               fields.tau[cell], [&](Step<Real> const& step, Real total) {
                                 bool const wins_tie =
                                     total == least && cheapest != no_step && step.code < cheapest;
                                 if (total < least || wins_tie) {
                                   least = total;
                                   cheapest = step.code;
                                 }
                               });
  fields.successors[cell] = static_cast<std::uint8_t>(cheapest);
}

/// Does the same for each of `cells`, but faster. A label tells the least total, so it is enough to
/// look for the steps that have that total.
template <class L, Cost C, class Real>
KOKKOS_FORCEINLINE_FUNCTION void choose_cheapest_step(Fields<Real> const& fields, Cell first,
                                                      Word cells)
{
  auto const label = fields.tau.template load<L>(first);
  auto const least = next_down(label);
  auto const label_to_beat = L::mask(cells) ? label : L::all(0);
  auto best = L::all_integers(step_codes);
  try_steps<L, C>(fields, first, rows_between(first, Cell{}, fields.size), label_to_beat,
                  [&](Step<Real> const& step, auto total) {
                    best = total == least ? min(best, L::all_integers(step.code)) : best;
                  });
  fields.template store_successors<L>(
      first, L::mask(cells) ? best : fields.template load_successors<L>(first));

  // The lowest label stands for all totals up to `smallest`. And no step may have the total of a
  // label if only one of two threads flushes denormal numbers: this one, or the one that set it.
  Word const undecided = L::bits(least <= smallest<Real>) | L::bits(best == step_codes);
  for (int const k : SetBits{undecided & cells}) {
    compare_all_steps<C>(fields, first + Cell{0, 0, k});
  }
}

} // namespace

template <class Real>
void relax_labels(Grid<Real> const& grid, Bin<Real> const& bin)
{
  Fields<Real> const fields = grid.fields(bin);
  fill(grid.launch(bin), "moda::vector::start_labels", grid.open, fields.tau, infinity<Real>);
  with_lanes<Real>(grid.launch(bin), [&](auto lanes) {
    RelaxLabels<Real, decltype(lanes)::width, Cost::depth> const rule{fields};
    grid.wavefront.advance("moda::vector::relax_labels", grid.open, bin.tau, rule);
  });
}

template <class Real>
void take_cheapest_steps(Grid<Real> const& grid, Bin<Real> const& bin)
{
  relax_labels(grid, bin);
  Fields<Real> const fields = grid.fields(bin);
  for_each_register<Real, step_reach>(grid.launch(bin), "moda::vector::choose_cheapest_step",
                                      grid.open, [=](auto lanes, Cell first, Word cells) {
                                        choose_cheapest_step<decltype(lanes), Cost::depth>(
                                            fields, first, cells);
                                      });
}

template <class Real>
void take_next_best_steps(Grid<Real> const& grid, Bin<Real> const& bin)
{
  Launch const launch = grid.launch(bin);
  Fields<Real> const fields = grid.fields(bin);
  fill(launch, "moda::vector::start_labels", AllBut{grid.open, launch.size.k}, fields.tau,
       Real(first_turning_label));
  fill(launch, "moda::vector::start_labels", grid.open, fields.tau, infinity<Real>);
  grid.wavefront.advance("moda::vector::relax_turning", grid.open, bin.tau,
                         RelaxLabels<Real, 1, Cost::turning>{fields});
  for_each_word(
      launch, "moda::vector::choose_next_best_step", grid.open, [=](Cell first, Word cells) {
        for (int const k : SetBits{cells}) {
          choose_cheapest_step<Lanes<Real, 1>, Cost::turning>(fields, first + Cell{0, 0, k}, 1);
        }
        return 0;
      });
}

template void relax_labels(Grid<float> const&, Bin<float> const&);
template void relax_labels(Grid<double> const&, Bin<double> const&);
template void take_cheapest_steps(Grid<float> const&, Bin<float> const&);
template void take_cheapest_steps(Grid<double> const&, Bin<double> const&);
template void take_next_best_steps(Grid<float> const&, Bin<float> const&);
template void take_next_best_steps(Grid<double> const&, Bin<double> const&);

} // namespace moda::detail::vector

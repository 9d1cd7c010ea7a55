#include <moda/grid/detail/repair.hpp>

#include <moda/paths/detail/labels.hpp>

namespace moda::detail {
namespace {

enum class Cost { depth, turning };

/// A step's length, less the way that it makes along the cell's own step. It takes one lane.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real turning_cost(Chains<Real> const& chains, Cell cell, Cell step)
{
  auto const dot = [](Cell a, Cell b) {
    return static_cast<Real>(a.z * b.z + a.y * b.y + a.x * b.x);
  };
  Cell const own = chains.steps.by_successor(chains.successors[cell]).offset;
  return max(std::sqrt(dot(step, step)) - dot(step, own) / std::sqrt(max(dot(own, own), Real{1})),
             Real{0});
}

/// Calls `visit(step, depth)` for the steps into the reachable rows in `rows`. It skips a row that
/// lies no lower than `ceiling` in any lane, as half of them do.
template <class L, Cost C, class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void try_steps(Chains<Real> const& chains, Cell first, unsigned rows,
                                           typename L::Reals const& ceiling, Visit const& visit)
{
  using Reals = typename L::Reals;
  auto const& kappa = chains.kappa;
  auto const& tau = chains.tau;
  Index const start = kappa.at(first);
  Index const kappa_x = L::width > 1 ? 1 : kappa.at.x;
  Index const tau_x = L::width > 1 ? 1 : tau.at.x;
  Reals const own = L::load(kappa.values, start);
  for (rows &= chains.steps.rows; rows != 0; rows &= rows - 1) {
    Step<Real> const* const steps = &chains.steps.by_row(5 * lowest_bit(rows) + step_reach);
    Index const target = tau.at(first + steps->offset);
    auto const depth_at = [&](int x) {
      bool const inside = L::width > 1 || (first.x + x >= 0 && first.x + x < chains.size.x);
      return inside ? L::load(tau.values, target + x * tau_x) : L::all(infinity<Real>);
    };
    Reals const lowest =
        min(min(min(depth_at(-2), depth_at(-1)), min(depth_at(1), depth_at(2))), depth_at(0));
    if (L::bits(lowest < ceiling) == 0) {
      continue;
    }
    Index const end = start + kappa.at(steps->offset);
    Index const inward = kappa.at(steps->inward);
    auto const try_step = [&](int x) {
      Step<Real> const& step = steps[x];
      if (step.weight == 0 || (L::width == 1 && L::bits(depth_at(x) < ceiling) == 0)) {
        return;
      }
      [[maybe_unused]] Index const in = inward + (x == 2 || x == -2 ? step.inward.x * kappa_x : 0);
      [[maybe_unused]] Index const to = end + x * kappa_x;
      if constexpr (C == Cost::turning) {
        visit(step, depth_at(x) + turning_cost(chains, first, step.offset));
      } else {
        visit(step,
              depth_at(x) + step_cost(step.weight, own, L::load(kappa.values, start + in),
                                      L::load(kappa.values, to - in), L::load(kappa.values, to)));
      }
    };
    try_step(-2);
    try_step(-1);
    try_step(0);
    try_step(1);
    try_step(2);
  }
}

template <class Real, int W, Cost C>
struct RelaxLabels : Chains<Real> {
  static constexpr bool closes_cells = false;

  KOKKOS_FORCEINLINE_FUNCTION Word operator()(Team const& team, RowUpdate const& row) const
  {
    constexpr unsigned own = 1U << own_row;
    Word lowered = update_blocks<Real, W>(
        team, this->size, row.first, row.cells, [&](auto lanes, Cell first, Word cells) {
          return lower<true>(lanes, first, cells, row.sources & ~own);
        });

    // Other threads write to this row too, so the team only looks and one thread does the rest.
    Word const beside = (widen(lowered, 1) | ((row.sources & own) != 0 ? row.cells : 0)) & row.open;
    Word const starts = update_blocks<Real, W>(
        team, this->size, row.first, beside,
        [&](auto lanes, Cell first, Word cells) { return lower<false>(lanes, first, cells, own); });
    if (starts != 0) {
      lowered |= scan_row(team, [&] { return along_row(row.first, row.open, starts); });
    }
    return lowered;
  }

  /// Returns the cells that a step into `rows` gives a lower label.
  template <bool Store, class L>
  KOKKOS_FORCEINLINE_FUNCTION Word lower(L /*lanes*/, Cell first, Word cells, unsigned rows) const
  {
    auto const label = L::load(this->tau.values, this->tau.at(first));
    auto const to_beat = L::mask(cells) ? next_number<L>(label, -1) : L::all(0);
    auto least = to_beat;
    try_steps<L, C>(*this, first, rows, to_beat,
                    [&](Step<Real> const& /*step*/, auto depth) { least = min(depth, least); });
    auto const better = least < to_beat;
    if (Store && L::bits(better) != 0) {
      L::store(this->tau.values, this->tau.at(first), better ? next_number<L>(least, 1) : label);
    }
    return L::bits(better);
  }

  KOKKOS_FORCEINLINE_FUNCTION Word along_row(Cell first, Word open, Word starts) const
  {
    using One = Lanes<Real, 1>;
    Word lowered = 0;
    for (int way = -1; way <= 1; way += 2) {
      Step<Real> const& step = this->steps.by_row(no_step + way);
      for (Word left = starts; left != 0;) {
        int const x = way < 0 ? lowest_bit(left) : highest_bit(left);
        Word const bit = Word{1} << x;
        Cell const cell = first + Cell{0, 0, x};
        left &= ~bit;
        if (cell.x + way < 0 || cell.x + way >= this->size.x) {
          continue;
        }
        Real const depth = this->tau[cell + step.offset] +
                           (C == Cost::turning ? turning_cost(*this, cell, step.offset)
                                               : step_cost<One>(step, this->kappa, cell));
        if (depth < next_number<One>(this->tau[cell], -1)) {
          this->tau[cell] = next_number<One>(depth, 1);
          lowered |= bit;
          left |= (way < 0 ? bit << 1 : bit >> 1) & open;
        }
      }
    }
    return lowered;
  }
};

/// The reachable rows that lie in the grid.
KOKKOS_FORCEINLINE_FUNCTION unsigned rows_around(Cell cell, Cell size)
{
  auto const range = [](int i, int extent, int stride) {
    return static_cast<unsigned>(first_bits(stride * min(extent - i + 2, 5)) &
                                 ~first_bits(stride * max(2 - i, 0)));
  };
  return range(cell.z, size.z, 5) & range(cell.y, size.y, 1) * 0x108421;
}

/// Points each blocked cell along the step that gave its label: the first of them, if they tie.
template <class Real, Cost C>
struct ChooseCheapestStep : Chains<Real> {
  static constexpr int margin = step_reach;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L /*lanes*/, Cell first, Word cells) const
  {
    using Integers = typename L::Integers;
    unsigned const rows = rows_around(first, this->size);
    auto const label = this->tau.template load<L>(first);
    auto const least = next_number<L>(label, -1);
    Integers best = Integers{} + step_codes;
    try_steps<L, C>(*this, first, rows, L::mask(cells) ? label : L::all(0),
                    [&](Step<Real> const& step, auto depth) {
                      best = depth == least ? min(best, Integers{} + step.successor) : best;
                    });
    best = best == step_codes ? Integers{} + no_step : best;
    best = L::mask(cells) ? best : this->template load_successors<L>(first);
    L::store(this->successors.values, this->successors.at(first),
             L::template convert<std::uint8_t>(best));
    return 0;
  }
};

} // namespace

template <class Real>
void relax_labels(Launch const& launch, Front const& front, Chains<Real> const& chains,
                  CellSet const& blocked)
{
  for_each_block<Real>(launch, "moda::grid::start_labels", blocked,
                       Fill<Real>{chains.tau, infinity<Real>});
  with_lanes<Real>(launch, [&](auto lanes) {
    advance_front(launch, "moda::grid::relax_labels", front, blocked,
                  RelaxLabels<Real, decltype(lanes)::width, Cost::depth>{chains});
  });
}

template <class Real>
void find_cheapest_steps(Launch const& launch, Front const& front, Chains<Real> const& chains,
                         CellSet const& blocked)
{
  relax_labels(launch, front, chains, blocked);
  for_each_block<Real>(launch, "moda::grid::choose_cheapest_step", blocked,
                       ChooseCheapestStep<Real, Cost::depth>{chains});
}

template <class Real>
void find_next_best_steps(Launch const& launch, Front const& front, Chains<Real> const& chains,
                          CellSet const& blocked)
{
  // Labels start at 1, since those that follow 0 are denormal and slow.
  for_each_block<Real>(launch, "moda::grid::start_labels", AllBut{blocked, launch.size.x},
                       Fill<Real>{chains.tau, 1});
  for_each_block<Real>(launch, "moda::grid::start_labels", blocked,
                       Fill<Real>{chains.tau, infinity<Real>});
  advance_front(launch, "moda::grid::relax_turning", front, blocked,
                RelaxLabels<Real, 1, Cost::turning>{chains});
  using Choose = ChooseCheapestStep<Real, Cost::turning>;
  for_each_word(launch, "moda::grid::choose_next_best_step", blocked,
                WordOfLanes<Real, 1, Choose>{launch.size.x, Choose{chains}});
}

template void relax_labels(Launch const&, Front const&, Chains<float> const&, CellSet const&);
template void relax_labels(Launch const&, Front const&, Chains<double> const&, CellSet const&);
template void find_cheapest_steps(Launch const&, Front const&, Chains<float> const&,
                                  CellSet const&);
template void find_cheapest_steps(Launch const&, Front const&, Chains<double> const&,
                                  CellSet const&);
template void find_next_best_steps(Launch const&, Front const&, Chains<float> const&,
                                   CellSet const&);
template void find_next_best_steps(Launch const&, Front const&, Chains<double> const&,
                                   CellSet const&);

} // namespace moda::detail

// One streaming pass stores the cost of each cell's step in tau, with the sign bit set to mark it
// as not done. The front, which cannot stream, then has only tau and the successors to read.
#include <moda/grid/detail/integration.hpp>

namespace moda::detail {
namespace {

template <class Real, int W>
struct FollowSuccessors : Chains<Real> {
  static constexpr bool closes_cells = true;

  KOKKOS_FORCEINLINE_FUNCTION Word operator()(Team const& team, RowUpdate const& row) const
  {
    Word done = update_blocks<Real, W>(
        team, this->size, row.first, row.cells,
        [&](auto lanes, Cell first, Word cells) { return from_other_rows(lanes, first, cells); });

    Word const beside = (row.cells | widen(done, 1)) & row.open & ~done;
    Word const starts = update_blocks<Real, W>(
        team, this->size, row.first, beside,
        [&](auto lanes, Cell first, Word cells) { return stay_in_row(lanes, first) & cells; });
    if (starts != 0) {
      done |= scan_row(team, [&] { return along_row(row.first, row.open & ~done, starts); });
    }
    return done;
  }

  /// The first bin finds the cells that are ready, and the others follow. A cell at which any of
  /// them overflows stays open for good, since the first is then done already.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word from_other_rows(L /*lanes*/, Cell first, Word cells) const
  {
    cells = take_steps<L>(this->tau, first, cells);
    for (int bin = 1; bin < this->bins && cells != 0; ++bin) {
      cells = take_steps<L>(this->tau_of(bin), first, cells);
    }
    return cells;
  }

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word take_steps(Field<Real> const& depths, Cell first,
                                              Word cells) const
  {
    Index const place = depths.template place<L>(first);
    auto const next = this->template by_step<L>(first, cells, [&](Step<Real> const& step) {
      // Other threads write to this row, so a step along it looks at its own cell and must wait.
      bool const leaves_row = (step.offset.z | step.offset.y) != 0;
      return L::load(depths.values,
                     place + (leaves_row ? depths.template place<L>(step.offset) : 0));
    });
    auto const own = L::load(depths.values, place);
    auto const depth = next - own;
    auto const done =
        L::has_no_sign(next) && !L::has_no_sign(own) && depth < infinity<Real> && L::mask(cells);
    L::store(depths.values, place, done ? depth : own);
    return L::bits(done);
  }

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word stay_in_row(L /*lanes*/, Cell first) const
  {
    auto const codes = this->template load_successors<L>(first);
    return L::bits(codes == this->steps.by_row(no_step - 1).successor) |
           L::bits(codes == this->steps.by_row(no_step + 1).successor);
  }

  /// Follows each run of steps along the row back from any of `starts` whose successor is done.
  KOKKOS_FORCEINLINE_FUNCTION Word along_row(Cell first, Word open, Word starts) const
  {
    Word done = 0;
    for (int way = -1; way <= 1; way += 2) {
      int const code = this->steps.by_row(no_step + way).successor;
      Word const waiting = way < 0 ? open << 1 : open >> 1;
      for (Word left = starts & ~waiting; left != 0; left &= left - 1) {
        for (int x = lowest_bit(left); x >= 0 && x < word_cells && ((open >> x) & 1) != 0;
             x -= way) {
          Cell const cell = first + Cell{0, 0, x};
          if (this->successors[cell] != code || !step_in_row(cell, way)) {
            break;
          }
          done |= Word{1} << x;
        }
      }
    }
    return done;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool step_in_row(Cell cell, int way) const
  {
    using One = Lanes<Real, 1>;
    for (int bin = 0; bin < this->bins; ++bin) {
      Field<Real> const depths = this->tau_of(bin);
      Real const next = depths[cell + Cell{0, 0, way}];
      Real const depth = next - depths[cell];
      if (!One::has_no_sign(next) || One::has_no_sign(depths[cell]) || !(depth < infinity<Real>)) {
        return false;
      }
      depths[cell] = depth;
    }
    return true;
  }
};

template <class Real>
struct StoreStepCosts : Chains<Real> {
  static constexpr int margin = step_reach;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L /*lanes*/, Cell first, Word cells) const
  {
    auto const cost = this->template by_step<L>(first, cells, [&](Step<Real> const& step) {
      return step_cost<L>(step, this->kappa, first);
    });
    // An opacity of -0 would give a cost of -0, and lose the mark.
    L::store(this->tau.values, this->tau.template place<L>(first), -max(cost, L::all(0)), cells);
    return 0;
  }
};

} // namespace

template <class Real>
void integrate_chains(Launch const& launch, Front const& front, Chains<Real> const& chains,
                      CellSet const& open)
{
  for (int bin = 0; bin < chains.bins; ++bin) {
    StoreStepCosts<Real> const store{
        {chains.size, chains.steps, chains.kappa_of(bin), chains.tau_of(bin), chains.successors}};
    for_each_block<Real>(launch, "moda::grid::store_step_costs", open, store);
  }
  with_lanes<Real>(launch, [&](auto lanes) {
    advance_front(launch, "moda::grid::follow_successors", front, open,
                  FollowSuccessors<Real, decltype(lanes)::width>{chains});
  });
}

template void integrate_chains(Launch const&, Front const&, Chains<float> const&, CellSet const&);
template void integrate_chains(Launch const&, Front const&, Chains<double> const&, CellSet const&);

} // namespace moda::detail

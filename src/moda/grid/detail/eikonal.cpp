#include <moda/grid/detail/eikonal.hpp>

#include <moda/paths/detail/labels.hpp>

namespace moda::detail {
namespace {

/// The depth at the far end of an edge, and one over its cost. Beyond the grid the depth is
/// infinite.
template <class L>
struct Edge {
  typename L::Reals depth, ease;
};

template <class Real>
struct Stencil : Chains<Real> {
  /// A factor on the cost of each cell's edges.
  Field<Real> stretch;
  /// Sides are numbered in the caller's axis order, so that ties break alike in every layout.
  static constexpr int sides = 6;

  KOKKOS_FORCEINLINE_FUNCTION Step<Real> const& step_to(int side) const
  {
    int const digit = side < 2 ? 25 : side < 4 ? 5 : 1;
    return this->steps.by_successor(no_step + (side % 2 == 0 ? -digit : digit));
  }

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Edge<L> edge(Cell from, Step<Real> const& step,
                                           typename L::Reals factor) const
  {
    Cell const to = from + step.offset;
    if (!contains(this->size, to)) {
      return {L::all(infinity<Real>), L::all(0)};
    }
    auto const both = this->kappa.template load<L>(from) + this->kappa.template load<L>(to);
    return {this->tau.template load<L>(to),
            1 / max(2 * step.weight * factor * both, L::all(smallest<Real>))};
  }
};

/// A cell's depth depends only on neighbours that lie strictly lower. So there is one fixed point,
/// to the last bit, whatever the order of the work.
template <class Real, int W>
struct SolveUpwind : Stencil<Real> {
  static constexpr bool closes_cells = false;
  using Stencil<Real>::sides;

  KOKKOS_FORCEINLINE_FUNCTION Word operator()(Team const& team, RowUpdate const& row) const
  {
    // Threads that share a row take turns on its even and odd cells.
    constexpr Word even = W == 1 ? 0x5555555555555555 : ~Word{0};
    auto const update = [&](Word cells) {
      return update_blocks<Real, W>(
          team, this->size, row.first, cells,
          [&](auto lanes, Cell first, Word chosen) { return settle(lanes, first, chosen); });
    };
    Word all = 0;
    for (Word cells = (row.sources & nearest_rows) != 0 ? row.cells : 0; cells != 0;) {
      Word changed = update(cells & even);
      changed |= update((cells | widen(changed, 1)) & row.open & ~even);
      all |= changed;
      cells = (changed << 1 | changed >> 1) & row.open;
    }
    return all;
  }

  static constexpr unsigned nearest_rows =
      7U << (own_row - 1) | 1U << (own_row - 5) | 1U << (own_row + 5);

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word settle(L /*lanes*/, Cell first, Word cells) const
  {
    auto const old = this->tau.template load<L>(first);
    auto const depth = upwind_depth<L>(first, L::mask(cells) ? L::all(infinity<Real>) : L::all(0));
    Word const changed = L::bits(depth != old) & cells;
    if (changed != 0) {
      L::store(this->tau.values, this->tau.template place<L>(first), depth, changed);
    }
    return changed;
  }

  /// Takes in the neighbours from the lowest up, for as long as they lie below the result.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto upwind_depth(Cell first, typename L::Reals result) const
  {
    auto const factor = this->stretch.template load<L>(first);
    Edge<L> edges[sides];
    MODA_UNROLL
    for (int side = 0; side < sides; ++side) {
      edges[side] = this->template edge<L>(first, this->step_to(side), factor);
    }
    Edge<L> used[3] = {};
    while (true) {
      auto lowest = edges[0].depth;
      MODA_UNROLL
      for (int side = 1; side < sides; ++side) {
        lowest = min(edges[side].depth, lowest);
      }
      auto const below = lowest < result;
      if (L::bits(below) == 0) {
        return result;
      }
      Edge<L> tried[3] = {used[0], used[1], used[2]};
      auto waiting = below;
      MODA_UNROLL
      for (int side = 0; side < sides; ++side) {
        auto const taken = waiting && edges[side].depth == lowest;
        tried[side / 2] = {taken ? lowest : tried[side / 2].depth,
                           taken ? edges[side].ease : tried[side / 2].ease};
        edges[side].depth = taken ? L::all(infinity<Real>) : edges[side].depth;
        waiting = waiting && !taken;
      }
      auto const depth = solve<L>(tried, below ? lowest : L::all(0));
      auto const better = below && depth < result;
      result = better ? depth : result;
      MODA_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        used[axis] = {better ? tried[axis].depth : used[axis].depth,
                      better ? tried[axis].ease : used[axis].ease};
      }
    }
  }

  /// The depth above `base` at which the squares of the slopes, each over its edge's cost, sum
  /// to 1. It is scaled by the cheapest edge, so that no contrast overflows.
  template <class L>
  static KOKKOS_FORCEINLINE_FUNCTION auto solve(Edge<L> const (&edges)[3], typename L::Reals base)
  {
    using Reals = typename L::Reals;
    Reals const cheapest = 1 / max(max(edges[0].ease, edges[1].ease), edges[2].ease);
    Reals a{};
    Reals b{};
    Reals c = L::all(1);
    MODA_UNROLL
    for (Edge<L> const& along : edges) {
      Reals const slope = (base - along.depth) * along.ease;
      Reals const rate = cheapest * along.ease;
      a += rate * rate;
      b += rate * slope;
      c -= slope * slope;
    }
    c = max(c, L::all(0));
    Reals const rise = cheapest * c / max(b + L::root(b * b + a * c), L::all(smallest<Real>));
    return max(next_number<L>(base, 1), base + rise);
  }
};

/// The slopes along the upwind edges are direction cosines at their middles. This carries them on
/// to the cell, and stores the factor that makes those a unit vector.
template <class Real>
struct MeasureBending : Stencil<Real> {
  static constexpr int margin = step_reach;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L /*lanes*/, Cell first, Word cells) const
  {
    using Reals = typename L::Reals;
    Reals const one = L::all(1);
    Reals const own = this->tau.template load<L>(first);
    Reals on_edges{};
    Reals at_cell{};
    for (int axis = 0; axis < 3; ++axis) {
      Reals steepest{};
      Reals carried{};
      for (int side = 2 * axis; side < 2 * axis + 2; ++side) {
        Step<Real> const& step = this->step_to(side);
        auto const near = this->template edge<L>(first, step, one);
        auto const far = this->template edge<L>(first + step.offset, step, one);
        Reals const slope = min(one, (own - near.depth) * near.ease);
        Reals const before = min(one, (near.depth - far.depth) * far.ease);
        Reals const onward = before > 0 ? max(slope + (slope - before) / 2, L::all(0)) : slope;
        carried = slope > steepest ? onward : carried;
        steepest = slope > steepest ? slope : steepest;
      }
      on_edges += steepest * steepest;
      at_cell += carried * carried;
    }
    // Where paths meet or fan out from a corner, the slopes jump and say little.
    Reals const factor =
        min(max(L::root(on_edges / at_cell), L::all(Real(0.8))), L::all(Real(1.25)));
    L::store(this->stretch.values, this->stretch.template place<L>(first),
             at_cell > 0 ? factor : one, cells);
    return 0;
  }
};

template <class Real>
void close_finite_cells(Launch const& launch, Field<Real> const& tau, CellSet const& open)
{
  collect_cells(
      launch.space, "moda::grid::find_overflows", launch.size, open,
      KOKKOS_LAMBDA(Cell cell) { return !(tau[cell] < infinity<Real>)&&open.has(cell); });
}

} // namespace

template <class Real>
void solve_eikonal(Launch const& launch, Front const& front, Chains<Real> const& chains,
                   Field<Real> const& stretch, CellSet const& open)
{
  Stencil<Real> const stencil{chains, stretch};
  auto const pass = [&] {
    for_each_block<Real>(launch, "moda::grid::start_labels", open,
                         Fill<Real>{chains.tau, infinity<Real>});
    with_lanes<Real>(launch, [&](auto lanes) {
      advance_front(launch, "moda::grid::solve_upwind", front, open,
                    SolveUpwind<Real, decltype(lanes)::width>{stencil});
    });
  };
  for_each_block<Real>(launch, "moda::grid::start_stretch", AllCells{launch.size.x},
                       Fill<Real>{stretch, 1});
  pass();
  for_each_block<Real>(launch, "moda::grid::measure_bending", open, MeasureBending<Real>{stencil});
  pass();
  close_finite_cells(launch, chains.tau, open);
}

template void solve_eikonal(Launch const&, Front const&, Chains<float> const&, Field<float> const&,
                            CellSet const&);
template void solve_eikonal(Launch const&, Front const&, Chains<double> const&,
                            Field<double> const&, CellSet const&);

} // namespace moda::detail

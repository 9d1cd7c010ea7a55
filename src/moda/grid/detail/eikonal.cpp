#include <moda/grid/detail/eikonal.hpp>

#include <moda/grid/detail/repair.hpp>
#include <moda/paths/detail/labels.hpp>

namespace moda::detail {
namespace {

/// The depth at the far end of an edge, and its cost. Beyond the grid the depth is
/// infinite.
template <class L>
struct Edge {
  typename L::Reals depth, cost;
};

template <class Real>
struct Stencil : Chains<Real> {
  /// A factor on the cost of each cell's edges.
  Field<Real> stretch;
  /// Only escape cells hold it.
  Real tau_boundary;

  /// Sides are numbered in the caller's axis order, so that sums round alike in every layout.

  KOKKOS_FORCEINLINE_FUNCTION Step<Real> const& step_to(int side) const
  {
    int const digit = side < 2 ? 25 : side < 4 ? 5 : 1;
    return this->steps.by_successor(no_step + (side % 2 == 0 ? -digit : digit));
  }

  /// Without `Surface` it reads no cell but the two, and an edge to an escape cell is endless.
  template <class L, bool Surface = true>
  KOKKOS_FORCEINLINE_FUNCTION Edge<L> edge(Cell from, Step<Real> const& step,
                                           typename L::Reals factor) const
  {
    Cell const to = from + step.offset;
    if (!contains(this->size, to)) {
      return {L::all(infinity<Real>), L::all(1)};
    }
    auto const depth = this->tau.template load<L>(to);
    auto const own = this->kappa.template load<L>(from);
    auto both = own + this->kappa.template load<L>(to);
    if constexpr (!Surface) {
      both = depth == tau_boundary ? L::all(infinity<Real>) : both;
    } else if (L::bits(depth == tau_boundary && this->tau.template load<L>(from) != depth) != 0) {
      both = depth == tau_boundary ? 2 * own * way_to_surface<L>(from, step.offset) : both;
    }
    return {depth, max(2 * step.weight * factor * both, L::all(smallest<Real>))};
  }

  /// The share of an edge to an escape cell that lies inside: a half at a flat face. The surface is
  /// where the smoothed escape cells reach one half, since paths would cut the corners of a
  /// staircase.
  template <class L>
  MODA_OUT_OF_LINE KOKKOS_FUNCTION typename L::Reals way_to_surface(Cell from, Cell along) const
  {
    Cell const u{along.y, along.x, along.z};
    Cell const v{along.x, along.z, along.y};
    typename L::Reals planes[4] = {};
    for (int k = -1; k < 3; ++k) {
      for (int i = -1; i < 2; ++i) {
        for (int j = -1; j < 2; ++j) {
          Cell const c = from + Cell{k, k, k} * along + Cell{i, i, i} * u + Cell{j, j, j} * v;
          auto const within = [](int x, int extent) { return min(max(x, 0), extent - 1); };
          Cell const cell{within(c.z, this->size.z), within(c.y, this->size.y),
                          within(c.x, this->size.x)};
          Real const weight = Real((2 - i * i) * (2 - j * j)) / 64;
          planes[k + 1] +=
              this->tau.template load<L>(cell) == tau_boundary ? L::all(weight) : L::all(0);
        }
      }
    }
    auto const here = planes[0] + 2 * planes[1] + planes[2];
    auto const there = planes[1] + 2 * planes[2] + planes[3];
    auto const share = (Real(0.5) - here) / max(there - here, L::all(Real(0.01)));
    return min(max(share, L::all(Real(0.1))), L::all(1));
  }
};

/// A cell's depth depends only on neighbours that lie strictly lower. So there is one fixed point,
/// to the last bit, whatever the order of the work.
template <class Real, int W>
struct SolveUpwind : Stencil<Real> {
  static constexpr bool closes_cells = false;

  /// Nearly every cell depends on one beside it in its row. So the lanes only find the cells that
  /// must change, and a scan then takes them in the order of that dependence.
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(Team const& team, RowUpdate const& row) const
  {
    constexpr unsigned nearest_rows =
        7U << (own_row - 1) | 1U << (own_row - 5) | 1U << (own_row + 5);
    Word const stale = update_blocks<Real, W>(
        team, this->size, row.first, (row.sources & nearest_rows) != 0 ? row.cells : 0,
        [&](auto lanes, Cell first, Word cells) {
          using L = decltype(lanes);
          auto const depth = this->tau.template load<L>(first);
          Word const known = L::bits(depth < infinity<Real>) & cells;
          Word const fresh = known != cells ? ready<L>(first) & cells & ~known : 0;
          return fresh | (known != 0 ? L::bits(upwind_depth<L>(first) != depth) & known : 0);
        });
    return stale != 0 ? scan_row(team, [&] { return along_row(row, stale); }) : 0;
  }

  KOKKOS_FORCEINLINE_FUNCTION Word along_row(RowUpdate const& row, Word stale) const
  {
    Word changed = 0;
    for (int way = 1; stale != 0; way = -way) {
      for (Word left = stale; left != 0;) {
        int const x = way > 0 ? lowest_bit(left) : highest_bit(left);
        Word const bit = Word{1} << x;
        Cell const cell = row.first + Cell{0, 0, x};
        stale &= ~bit;
        Real const old = this->tau[cell];
        using One = Lanes<Real, 1>;
        Real const depth =
            old < infinity<Real> || ready<One>(cell) != 0 ? upwind_depth<One>(cell) : old;
        if (depth != old) {
          this->tau[cell] = depth;
          changed |= bit;
          auto const lies_higher = [&](Word neighbour, int side) {
            return (neighbour & row.open) != 0 &&
                           this->tau[cell + Cell{0, 0, side}] > min(old, depth)
                       ? neighbour
                       : 0;
          };
          stale |= lies_higher(bit << 1, 1) | lies_higher(bit >> 1, -1);
        }
        left = stale & (way > 0 ? -bit : bit - 1);
      }
    }
    return changed;
  }

  /// The cells whose marked neighbours all have a depth.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word ready(Cell first) const
  {
    auto const marks = this->template load_successors<L>(first);
    auto last = L::all(0);
    MODA_UNROLL
    for (int side = 0; side < 6; ++side) {
      if (Cell const to = first + this->step_to(side).offset; contains(this->size, to)) {
        last = (marks & 1 << side) != 0 ? max(this->tau.template load<L>(to), last) : last;
      }
    }
    return L::bits(last < infinity<Real>);
  }

  /// The least depth over the choices of one side on each axis. The lower sides give it, except on
  /// a ridge.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto upwind_depth(Cell first) const
  {
    auto const factor = this->stretch.template load<L>(first);
    Edge<L> low[3];
    Edge<L> high[3];

    MODA_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      auto const a = this->template edge<L>(first, this->step_to(2 * axis), factor);
      auto const b = this->template edge<L>(first, this->step_to(2 * axis + 1), factor);
      low[axis] = {min(a.depth, b.depth), a.depth < b.depth ? a.cost : b.cost};
      high[axis] = {max(a.depth, b.depth), a.depth < b.depth ? b.cost : a.cost};
    }
    auto result = solve<L>(low);
    auto const lowest_high = min(min(high[0].depth, high[1].depth), high[2].depth);
    for (int choice = 1; choice < 8 && L::bits(lowest_high < result) != 0; ++choice) {
      Edge<L> tried[3];
      auto highest = L::all(0);
      MODA_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        bool const other = (choice >> axis & 1) != 0;
        tried[axis] = other ? high[axis] : low[axis];
        highest = other ? max(high[axis].depth, highest) : highest;
      }
      if (L::bits(highest < result) != 0) {
        auto const depth = solve<L>(tried);
        result = highest < depth && depth < result ? depth : result;
      }
    }
    return result;
  }

  /// The depth at which the squares of the slopes, each over its edge's cost, sum to 1.
  template <class L>
  static KOKKOS_FORCEINLINE_FUNCTION auto solve(Edge<L> const (&edges)[3])
  {
    using Reals = typename L::Reals;
    Reals const zero = L::all(0);
    Reals const ease[3] = {1 / edges[0].cost, 1 / edges[1].cost, 1 / edges[2].cost};
    // A neighbour counts if, beyond any rounding, it lies below what the lower ones alone give.
    Reals used[3];
    Reals base = zero;
    MODA_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      Reals const own = edges[axis].depth;
      auto const squared_slope = [&](int other) {
        Reals const slope = (next_number<L>(own, 1) - edges[other].depth) * ease[other];
        return edges[other].depth < own ? slope * slope : zero;
      };
      auto const counts =
          own < infinity<Real> &&
          squared_slope((axis + 1) % 3) + squared_slope((axis + 2) % 3) < Real(0.9999);
      used[axis] = counts ? ease[axis] : zero;
      base = counts ? max(own, base) : base;
    }
    // The rise is in units of the cheapest edge, so that no contrast overflows.
    Reals const cheapest = 1 / max(max(used[0], used[1]), used[2]);
    Reals a = zero;
    Reals b = zero;
    Reals c = L::all(1);
    MODA_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      Reals const slope = max(base - edges[axis].depth, zero) * used[axis];
      Reals const rate = cheapest * used[axis];
      a += rate * rate;
      b += rate * slope;
      c -= slope * slope;
    }
    Reals const depth =
        max(next_number<L>(base, 1), base + cheapest * c / (b + L::root(b * b + a * c)));
    return min(depth, L::all(infinity<Real>)); // NaN, where no neighbour counts
  }
};

/// Notes in the successor byte the sides that lie lower by the depths so far. The next pass leaves
/// a cell alone until those have a depth, which spares it most values that would not last.
template <class Real>
struct MarkUpwindSides : Stencil<Real> {
  static constexpr int margin = 1;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L /*lanes*/, Cell first, Word /*cells*/) const
  {
    auto const own = this->tau.template load<L>(first);
    typename L::Integers sides{};
    for (int side = 0; side < 6; ++side) {
      if (Cell const to = first + this->step_to(side).offset; contains(this->size, to)) {
        sides = this->tau.template load<L>(to) < own ? sides | 1 << side : sides;
      }
    }
    L::store(this->successors.values, this->successors.at(first),
             L::template convert<std::uint8_t>(sides));
    return 0;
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
        auto const far = this->template edge<L, false>(first + step.offset, step, one);
        Reals const slope = min(one, (own - near.depth) / near.cost);
        Reals const before = min(one, (near.depth - far.depth) / far.cost);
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
void solve_upwind(Launch const& launch, Front const& front, Stencil<Real> const& stencil,
                  CellSet const& open)
{
  for_each_block<Real>(launch, "moda::grid::mark_upwind_sides", open,
                       MarkUpwindSides<Real>{stencil});
  for_each_block<Real>(launch, "moda::grid::start_labels", open,
                       Fill<Real>{stencil.tau, infinity<Real>});
  with_lanes<Real>(launch, [&](auto lanes) {
    advance_front(launch, "moda::grid::solve_upwind", front, open,
                  SolveUpwind<Real, decltype(lanes)::width>{stencil});
  });
}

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
                   Field<Real> const& stretch, Real tau_boundary, CellSet const& open)
{
  Stencil<Real> const stencil{chains, stretch, tau_boundary};
  for_each_block<Real>(launch, "moda::grid::start_stretch", AllCells{launch.size.x},
                       Fill<Real>{stretch, 1});
  relax_labels(launch, front, chains, open);
  solve_upwind(launch, front, stencil, open);
  for_each_block<Real>(launch, "moda::grid::measure_bending", open, MeasureBending<Real>{stencil});
  solve_upwind(launch, front, stencil, open);
  close_finite_cells(launch, chains.tau, open);
}

template void solve_eikonal(Launch const&, Front const&, Chains<float> const&, Field<float> const&,
                            float, CellSet const&);
template void solve_eikonal(Launch const&, Front const&, Chains<double> const&,
                            Field<double> const&, double, CellSet const&);

} // namespace moda::detail

// The eikonal method on the wavefront.
//
// Nearly every cell depends on a neighbour in its own row, so the cells of a register are not
// independent. The registers therefore only find the cells that must change, and a scalar scan then
// updates those in the order of their dependence.
#include <moda/grid/vector/stages.hpp>

#include <moda/grid/stages/upwind.hpp>
#include <moda/mesh/mirrors.hpp>

namespace moda::detail::vector {
namespace {

template <class Real>
struct EikonalFields : Fields<Real> {
  RowField<Real> stretch;
  Real tau_boundary;
  Mirrors mirrors;
};

/// How the formulas of upwind.hpp read a register of cells.
template <class L, class Real>
struct Stencil {
  using Values = typename L::Reals;

  EikonalFields<Real> const& fields;
  Cell const& size = fields.size;
  Mirrors const& mirrors = fields.mirrors;
  Array<Step<Real>> const& step_by_code = fields.steps.by_code;

  KOKKOS_FORCEINLINE_FUNCTION Values depth(Cell first) const
  {
    return fields.tau.template load<L>(first);
  }
  KOKKOS_FORCEINLINE_FUNCTION Values opacity(Cell first) const
  {
    return fields.kappa.template load<L>(first);
  }
  /// Every other depth lies strictly above that of the boundary.
  KOKKOS_FORCEINLINE_FUNCTION auto escapes(Cell first) const
  {
    return depth(first) == fields.tau_boundary;
  }
};

/// Notes which sides of each open cell lie lower by the depths so far, in one bit for each side.
/// The method has no successors, so their bytes hold the flags.
template <class Real>
void find_lower_sides(Launch const& launch, EikonalFields<Real> const& fields, CellSet const& open)
{
  for_each_register<Real, 1>(
      launch, "moda::vector::find_lower_sides", open, [=](auto lanes, Cell first, Word /*cells*/) {
        using L = decltype(lanes);
        Stencil<L, Real> const stencil{fields};
        auto const own = stencil.depth(first);
        typename L::Integers flags{};
        for (int side = 0; side < cell_sides; ++side) {
          Cell const neighbour = first + step_to_side(stencil, side).offset;
          if (contains(fields.size, neighbour)) {
            flags = stencil.depth(neighbour) < own ? flags | (1 << side) : flags;
          }
        }
        fields.template store_successors<L>(first, flags);
      });
}

/// The rule of the wavefront: a cell takes the depth that its neighbours give it.
template <class Real, int W>
struct SolveUpwind : EikonalFields<Real> {
  KOKKOS_FORCEINLINE_FUNCTION Word update(WordUpdate const& word) const
  {
    constexpr RowMask stencil_rows =
        own_row | row_bit(-1, 0) | row_bit(1, 0) | row_bit(0, -1) | row_bit(0, 1);
    if ((word.changed_rows & stencil_rows) == 0) {
      return 0;
    }
    Word const stale = update_registers<Real, W>(
        this->size.k, step_reach, word.first, word.dirty,
        [&](auto lanes, Cell first, Word cells) { return find_stale(lanes, first, cells); });
    return update_along_row(word, stale);
  }

  /// Those of `cells` that are ready for their first depth, or whose depth is out of date.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word find_stale(L /*lanes*/, Cell first, Word cells) const
  {
    auto const depth = this->tau.template load<L>(first);
    Word const known = L::bits(depth < infinity<Real>) & cells;
    Word stale = 0;
    if (known != cells) {
      stale |= ready<L>(first) & cells & ~known;
    }
    if (known != 0) {
      stale |= L::bits(new_depth<L>(first) != depth) & known;
    }
    return stale;
  }

  /// Scans the word up and down until no cell is stale, and returns the cells that it has changed.
  KOKKOS_FORCEINLINE_FUNCTION Word update_along_row(WordUpdate const& word, Word stale) const
  {
    using One = Lanes<Real, 1>;
    Word changed = 0;
    for (bool upward = true; stale != 0; upward = !upward) {
      Word ahead = stale;
      while (ahead != 0) {
        int const k = upward ? lowest_bit(ahead) : highest_bit(ahead);
        Cell const cell = word.first + Cell{0, 0, k};
        stale &= ~bit(k);
        Real const old_depth = this->tau[cell];
        if (old_depth < infinity<Real> || ready<One>(cell) != 0) {
          Real const depth = new_depth<One>(cell);
          if (depth != old_depth) {
            this->tau[cell] = depth;
            changed |= bit(k);
            stale |= neighbours_above(word, k, min(old_depth, depth));
          }
        }
        Word const below_k = bit(k) - 1;
        ahead = stale & (upward ? ~below_k : below_k);
      }
    }
    return changed;
  }

  /// The open neighbours of cell k in the word that lie above `depth`, and so may depend on that
  /// cell.
  KOKKOS_FORCEINLINE_FUNCTION Word neighbours_above(WordUpdate const& word, int k, Real depth) const
  {
    Word const before = (bit(k) >> 1) & word.open;
    Word const after = (bit(k) << 1) & word.open;
    Word above = 0;
    if (before != 0 && this->tau[word.first + Cell{0, 0, k - 1}] > depth) {
      above |= before;
    }
    if (after != 0 && this->tau[word.first + Cell{0, 0, k + 1}] > depth) {
      above |= after;
    }
    return above;
  }

  /// The cells of a register whose lower sides all have a depth.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word ready(Cell first) const
  {
    Stencil<L, Real> const stencil{*this};
    auto const lower_sides = this->template load_successors<L>(first);
    auto highest = L::all(0);
    MODA_UNROLL
    for (int side = 0; side < cell_sides; ++side) {
      Cell const neighbour = first + step_to_side(stencil, side).offset;
      if (contains(this->size, neighbour)) {
        highest =
            (lower_sides & (1 << side)) != 0 ? max(stencil.depth(neighbour), highest) : highest;
      }
    }
    return L::bits(highest < infinity<Real>);
  }

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto new_depth(Cell first) const
  {
    return upwind_depth(Stencil<L, Real>{*this}, first, this->stretch.template load<L>(first));
  }
};

template <class Real>
void solve_upwind(Grid<Real> const& grid, Bin<Real> const& bin, EikonalFields<Real> const& fields)
{
  Launch const launch = grid.launch(bin);
  find_lower_sides(launch, fields, grid.open);
  fill(launch, "moda::vector::start_upwind", grid.open, fields.tau, infinity<Real>);
  with_lanes<Real>(launch, [&](auto lanes) {
    grid.wavefront.advance("moda::vector::solve_upwind", grid.open, bin.tau,
                           SolveUpwind<Real, decltype(lanes)::width>{fields});
  });
}

} // namespace

template <class Real>
void solve_eikonal(Grid<Real> const& grid, Bin<Real> const& bin, Real tau_boundary,
                   PackedField<Real> const& stretch)
{
  Launch const launch = grid.launch(bin);
  EikonalFields<Real> const fields{grid.fields(bin),
                                   {strided(stretch), AxisOrder{}},
                                   tau_boundary,
                                   Mirrors::of(grid.domain.box, grid.domain.order)};
  CellSet const open = grid.open;

  relax_labels(grid, bin);
  fill(launch, "moda::vector::start_stretch", AllCells{launch.size.k}, fields.stretch, Real{1});
  solve_upwind(grid, bin, fields);
  for_each_register<Real, step_reach>(
      launch, "moda::vector::measure_bending", open, [=](auto lanes, Cell first, Word cells) {
        using L = decltype(lanes);
        fields.stretch.template store<L>(first, bending_stretch(Stencil<L, Real>{fields}, first),
                                         cells);
      });
  solve_upwind(grid, bin, fields);
  for_each_word(launch, "moda::vector::close_cells", open, [=](Cell first, Word cells) {
    for (int const k : SetBits{cells}) {
      if (fields.tau[first + Cell{0, 0, k}] < infinity<Real>) {
        open.word(first) &= ~bit(k);
      }
    }
    return 0;
  });
}

template void solve_eikonal(Grid<float> const&, Bin<float> const&, float,
                            PackedField<float> const&);
template void solve_eikonal(Grid<double> const&, Bin<double> const&, double,
                            PackedField<double> const&);

} // namespace moda::detail::vector

// What all checks of a grid share: its cells, the cost of a step, and the counting of faults.
// A 2D grid comes here with a first axis of one cell.
#pragma once

#include <moda/core/options.hpp>
#include <moda/grid/geometry.hpp>
#include <moda/support/arrays.hpp>
#include <moda/support/checked_steps.hpp>
#include <moda/support/escape_test.hpp>
#include <moda/support/hash.hpp>
#include <moda/support/require.hpp>
#include <moda/verify/faults.hpp>

#include <functional>
#include <limits>

namespace moda::verify::detail {

using support::Cell;
using support::is_step;
using support::nth_offset;
using support::number_of_offset;
using support::offset_count;
using support::StepCost;

template <class T>
using Field = GridView<T const, 3>;
using Flags = Kokkos::View<std::uint8_t***, Kokkos::LayoutRight, MemorySpace>;

/// What lies beyond the two faces of an axis.
struct Ends {
  bool low_mirror, high_mirror, periodic, vertex_centred;

  bool is_closed() const { return periodic || (low_mirror && high_mirror); }

  /// Reflects an index of the whole grid at the mirrors of an axis with so many cells.
  KOKKOS_FUNCTION int reflected(int index, int extent) const
  {
    // Twice the places of the two planes, in cells.
    int const low = vertex_centred ? 0 : -1;
    int const high = 2 * (extent - 1) - low;
    if (low_mirror && high_mirror) {
      index %= high - low; // Two reflections are a shift by this much.
    }
    if (low_mirror && index < 0) {
      index = low - index;
    }
    if (high_mirror && index >= extent) {
      index = high - index;
    }
    return index;
  }
};

/// The cells of one rank, as kernels see them. They count from the first one that the rank holds.
struct Cells {
  /// The size of the whole grid, and the place in it of the first cell that is held.
  Cell whole, origin;
  /// The size of the Views.
  Cell held;
  /// The cells to check.
  support::Region own;
  support::EscapeTest escapes;
  Ends ends[3];
  /// A rank has a halo on its periodic axes, so only a whole grid wraps.
  support::Wrap wrap;

  static constexpr Index sample_size = 4096;

  /// The end of a step. It is not held if the step leaves the grid.
  KOKKOS_FUNCTION Cell after(Cell cell, Cell step) const { return wrap(cell + step); }

  /// The image of a cell that lies behind a mirror or across a periodic face, or else the cell
  /// itself.
  KOKKOS_FUNCTION Cell image(Cell cell) const
  {
    auto const on_axis = [&](int axis, int Cell::*along) {
      int const index = cell.*along;
      if (!ends[axis].periodic) {
        return ends[axis].reflected(origin.*along + index, whole.*along) - origin.*along;
      }
      // A halo that the index passes is a whole period wide.
      int const first = own.first.*along;
      bool const is_held = index >= 0 && index < held.*along;
      return is_held ? index : first + support::modulo(index - first, whole.*along);
    };
    return {on_axis(0, &Cell::i), on_axis(1, &Cell::j), on_axis(2, &Cell::k)};
  }

  /// Picks about `sample_size` cells for the costly checks, and the same ones however the grid is
  /// cut.
  KOKKOS_FUNCTION bool is_sampled(Cell cell) const
  {
    Index const one_in = volume(whole) / sample_size + 1;
    return support::hash_bits(flatten(whole, origin + cell)) % one_in == 0;
  }
};

/// Adds up the cells for which a predicate holds.
template <class Predicate>
struct CountWhere {
  Predicate holds;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Cell cell, Index& count) const
  {
    if (holds(cell)) {
      ++count;
    }
  }
};

struct CheckedGrid {
  ExecutionSpace space;
  Cells cells;
  support::PerAxis<double> spacing;
  Options options;
  std::function<Index(Index)> sum_over_ranks;
  /// This is empty if no other rank holds a part of the grid.
  std::function<void(Flags const&)> fill_halo;

  /// The number of cells on all ranks for which `holds(cell)` is true.
  template <class Predicate>
  Index count(std::string const& label, Predicate const& holds) const
  {
    return sum_over_ranks(support::reduce_over<Kokkos::Sum<Index>>(
        label, cells.own, CountWhere<Predicate>{holds}, space));
  }

  /// A field of zeros for the cells that this rank holds.
  Flags make_flags(std::string const& label) const
  {
    Flags flags(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, label), cells.held.i,
                cells.held.j, cells.held.k);
    support::fill(space, flags, 0);
    return flags;
  }
};

/// A rank's mask covers only its own block, but the checks at the block's faces depend on whether
/// the cells beyond them escape. This returns the cells with a mask that covers the halo too.
inline Cells with_masked_halo(CheckedGrid const& grid)
{
  Flags const flags = grid.make_flags("moda::verify::escape_cells");
  Cells cells = grid.cells;
  support::EscapeTest const escapes = cells.escapes;
  support::for_each_in(
      "moda::verify::mark_escape_cells", cells.own,
      KOKKOS_LAMBDA(Cell cell) { at(flags, cell) = static_cast<std::uint8_t>(escapes(cell)); },
      grid.space);
  grid.space.fence();
  grid.fill_halo(flags);
  cells.escapes.mask = flags;
  cells.escapes.mask_first = {0, 0, 0};
  return cells;
}

/// The error that underflow can leave in a depth, since any thread may flush denormal numbers to
/// zero. Such a thread loses the denormal opacities along a path. It also loses denormal terms of a
/// sum, which count until the sum is 1 / epsilon times as large, and the eikonal scheme charges a
/// few times that much for a step through a vacuum. `sides` are the lengths of the grid's axes.
template <class Real>
double underflow_of(support::PerAxis<double> const& sides)
{
  using Limits = std::numeric_limits<Real>;
  double const least = Limits::min();
  double const lost_across_grid = least * sides[0] + least * sides[1] + least * sides[2];
  return 16 * (lost_across_grid + least / Limits::epsilon());
}

template <class Real>
double underflow_of(CheckedGrid const& grid)
{
  Cell const size = grid.cells.whole;
  return underflow_of<Real>(support::PerAxis<double>{
      grid.spacing[0] * size.i, grid.spacing[1] * size.j, grid.spacing[2] * size.k});
}

/// Adds a fault, unless no cell has it.
inline void add_fault(Faults& faults, char const* fault, Index cells)
{
  if (cells == 1) {
    faults.push_back(support::concat(fault, " in 1 cell"));
  } else if (cells > 1) {
    faults.push_back(support::concat(fault, " in ", cells, " cells"));
  }
}

template <class Real>
StepCost<Real> step_cost_on(CheckedGrid const& grid, Field<Real> const& kappa)
{
  return StepCost<Real>(grid.space, grid.spacing, kappa, grid.options.paper, grid.cells.wrap);
}

} // namespace moda::verify::detail

// What all checks of a grid share: its cells, the cost of a step, and the counting of faults.
// A 2D grid comes here with a first axis of one cell.
#pragma once

#include <moda/core/options.hpp>
#include <moda/grid/geometry.hpp>
#include <moda/support/arrays.hpp>
#include <moda/support/escape_test.hpp>
#include <moda/support/hash.hpp>
#include <moda/support/require.hpp>
#include <moda/verify/faults.hpp>

#include <functional>
#include <limits>

namespace moda::verify::detail {

using support::Cell;

template <class T>
using Field = GridView<T const, 3>;
using Flags = Kokkos::View<std::uint8_t***, Kokkos::LayoutRight, MemorySpace>;

/// What lies behind the low face of an axis.
enum class LowFace : std::uint8_t { open, mirror, vertex_centred_mirror };

KOKKOS_INLINE_FUNCTION int reflected_index(int index, LowFace face)
{
  if (index >= 0 || face == LowFace::open) {
    return index;
  }
  return face == LowFace::vertex_centred_mirror ? -index : -index - 1;
}

/// The cells of one rank, as kernels see them. They count from the first one that the rank holds.
struct Cells {
  /// The size of the whole grid, and the place in it of the first cell that is held.
  Cell whole, origin;
  /// The size of the Views.
  Cell held;
  /// The cells to check.
  support::Region own;
  support::EscapeTest escapes;
  LowFace low_faces[3];

  static constexpr Index sample_size = 4096;

  /// The image of a cell that lies behind a mirror, or else the cell itself. Both count from the
  /// first cell of the whole grid.
  KOKKOS_FUNCTION Cell reflected(Cell cell) const
  {
    return {reflected_index(cell.i, low_faces[0]), reflected_index(cell.j, low_faces[1]),
            reflected_index(cell.k, low_faces[2])};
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
/// few times that much for a step through a vacuum.
template <class Real>
double underflow_of(CheckedGrid const& grid)
{
  using Limits = std::numeric_limits<Real>;
  Cell const size = grid.cells.whole;
  double const least = Limits::min();
  double const lost_across_grid = least * grid.spacing[0] * size.i +
                                  least * grid.spacing[1] * size.j +
                                  least * grid.spacing[2] * size.k;
  return 16 * (lost_across_grid + least / Limits::epsilon());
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

/// The offsets from -2 to 2 on each axis, among which the 98 steps lie.
inline constexpr int offset_count = 5 * 5 * 5;

KOKKOS_INLINE_FUNCTION Cell nth_offset(int number)
{
  return {number / 25 - 2, number / 5 % 5 - 2, number % 5 - 2};
}

KOKKOS_INLINE_FUNCTION int number_of_offset(Cell offset)
{
  return static_cast<int>(flatten(Cell{5, 5, 5}, offset + Cell{2, 2, 2}));
}

/// An offset whose components are all even is zero, or twice a shorter step.
KOKKOS_INLINE_FUNCTION bool is_step(Cell offset)
{
  return offset.i % 2 != 0 || offset.j % 2 != 0 || offset.k % 2 != 0;
}

/// The optical depth of a step, in double precision whatever the solver's was.
template <class Real>
class StepCost {
public:
  StepCost(CheckedGrid const& grid, Field<Real> const& kappa)
      : kappa_(kappa), ends_only_(grid.options.paper)
  {
    std::vector<double> lengths(offset_count);
    for (int number = 0; number < offset_count; ++number) {
      Cell const step = nth_offset(number);
      lengths[number] =
          std::hypot(step.i * grid.spacing[0], step.j * grid.spacing[1], step.k * grid.spacing[2]);
    }
    lengths_ = support::upload(grid.space, "moda::verify::step_lengths", lengths);
  }

  KOKKOS_FUNCTION double length(Cell step) const { return lengths_(number_of_offset(step)); }

  KOKKOS_FUNCTION double opacity(Cell cell) const { return at(kappa_, cell); }

  /// The length times the mean opacity of the two ends and of two cells between them. In a short
  /// step, and in the paper's trapezoid rule, the inner cells are the ends again.
  KOKKOS_FUNCTION double operator()(Cell from, Cell step) const
  {
    Cell const to = from + step;
    Cell inward{0, 0, 0};
    if (!ends_only_) {
      inward = {step.i / 2, step.j / 2, step.k / 2};
    }
    return length(step) / 4 *
           (opacity(from) + opacity(from + inward) + opacity(to - inward) + opacity(to));
  }

private:
  Field<Real> kappa_;
  bool ends_only_;
  support::Array<double> lengths_;
};

} // namespace moda::verify::detail

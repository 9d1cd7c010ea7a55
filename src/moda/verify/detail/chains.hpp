// The check that depths are sums along chains of successors, and that every chain escapes.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>
#include <moda/verify/detail/loop_watch.hpp>

#include <limits>

namespace moda::verify::detail {

/// Reads each cell's step from the solver's successor bytes.
struct Steps {
  Field<std::uint8_t> successors;
  /// The number of axes of the solver that wrote the bytes.
  int dim;

  KOKKOS_FUNCTION Cell operator()(Cell cell) const
  {
    if (dim == 2) {
      auto const step = successor_step<2>(at(successors, cell));
      return {0, step[0], step[1]};
    }
    auto const step = successor_step<3>(at(successors, cell));
    return {step[0], step[1], step[2]};
  }
};

/// Tells whether the chain from a cell runs into a loop.
///
/// Once the sums have been checked, no step leads to a larger depth. A step along which the depth
/// falls is then on no loop, so only level stretches, as in a vacuum, need to be walked. All
/// depths within the error of underflow count as one level.
template <class Real>
struct LoopTest {
  using Word = std::uint64_t;
  using BitSet = Kokkos::View<Word*, MemorySpace, Kokkos::MemoryTraits<Kokkos::Atomic>>;
  static constexpr int word_bits = 64;

  Cells cells;
  Steps step_of;
  Field<Real> tau;
  double underflow;
  /// One bit for each cell that is known to leave its level, so that no stretch is walked twice.
  BitSet cleared;
  /// In the halo, this flags the cells that their own rank has found to leave their level.
  Flags confirmed;

  KOKKOS_FUNCTION bool operator()(Cell start) const
  {
    LoopWatch watch;
    for (Cell cell = start; !leaves_level(cell); cell = cells.after(cell, step_of(cell))) {
      if (!cells.own.has(cell) || watch.has_seen(flatten(cells.held, cell))) {
        return true;
      }
    }
    Index steps = watch.cells();
    for (Cell cell = start; steps > 0; cell = cells.after(cell, step_of(cell)), --steps) {
      Index const place = flatten(cells.held, cell);
      cleared(place / word_bits) |= Word{1} << (place % word_bits);
    }
    return false;
  }

  KOKKOS_FUNCTION bool leaves_level(Cell cell) const
  {
    if (!cells.own.has(cell)) {
      return at(confirmed, cell) != 0;
    }
    if (cells.escapes(cell)) {
      return true;
    }
    double const depth = at(tau, cell);
    if (depth > underflow && at(tau, cells.after(cell, step_of(cell))) < at(tau, cell)) {
      return true;
    }
    Index const place = flatten(cells.held, cell);
    Word const word = cleared(place / word_bits);
    return (word & Word{1} << (place % word_bits)) != 0;
  }
};

/// Counts the cells whose chain never escapes.
template <class Real>
Index count_loop_cells(CheckedGrid const& grid, Field<Real> const& tau, Steps const& step_of)
{
  using Test = LoopTest<Real>;
  typename Test::BitSet const cleared(
      Kokkos::view_alloc(grid.space, std::string("moda::verify::cleared")),
      volume(grid.cells.held) / Test::word_bits + 1);
  double const underflow = underflow_of<Real>(grid);
  if (!grid.fill_halo) {
    return grid.count("moda::verify::loops",
                      Test{grid.cells, step_of, tau, underflow, cleared, {}});
  }

  // A level stretch that runs on into another block counts as a loop until that block's rank has
  // confirmed it. Each round carries the confirmations one block further. Whatever is left when a
  // round brings no progress is a true loop.
  Flags const confirmed = grid.make_flags("moda::verify::confirmed");
  Test const is_on_loop{grid.cells, step_of, tau, underflow, cleared, confirmed};
  Index before = -1;
  while (true) {
    Index const unconfirmed = grid.count(
        "moda::verify::loops", KOKKOS_LAMBDA(Cell cell) {
          bool const on_loop = is_on_loop(cell);
          at(confirmed, cell) = static_cast<std::uint8_t>(!on_loop);
          return on_loop;
        });
    if (unconfirmed == 0 || unconfirmed == before) {
      return unconfirmed;
    }
    before = unconfirmed;
    grid.fill_halo(confirmed);
  }
}

/// Counts the cells in which tau = tau(successor) + cost(step) does not hold.
template <class Real>
Index count_wrong_sums(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau,
                       Steps const& step_of)
{
  Cells const cells = grid.cells;
  auto const cost = step_cost_on<Real>(grid, kappa);
  double const rounding = 4 * std::numeric_limits<Real>::epsilon();
  double const underflow = underflow_of<Real>(grid);
  return grid.count(
      "moda::verify::sums", KOKKOS_LAMBDA(Cell cell) {
        if (cells.escapes(cell)) {
          return false;
        }
        Cell const step = step_of(cell);
        double const depth = at(tau, cell);
        double const next_depth = at(tau, cells.after(cell, step));
        double const expected = next_depth + cost(cell, step);
        bool const is_near =
            support::magnitude(depth - expected) <= rounding * expected + underflow;
        // Not even rounding may raise the depth along a step, since the test for loops relies on
        // it.
        return !is_near || support::max(depth, underflow) < next_depth;
      });
}

template <class Real>
Faults check_chains(CheckedGrid const& grid, Field<Real> const& kappa, Field<Real> const& tau,
                    Steps const& step_of)
{
  Cells const cells = grid.cells;
  Index const outside = grid.count(
      "moda::verify::successors_inside", KOKKOS_LAMBDA(Cell cell) {
        return !cells.escapes(cell) && !contains(cells.held, cells.after(cell, step_of(cell)));
      });

  Faults faults;
  add_fault(faults, "the successor is outside the grid", outside);
  if (outside != 0) {
    return faults; // The other checks would follow such a step out of the Views.
  }
  add_fault(faults, "tau is not its successor's plus the step",
            count_wrong_sums<Real>(grid, kappa, tau, step_of));
  add_fault(faults, "the chain never escapes", count_loop_cells<Real>(grid, tau, step_of));
  return faults;
}

} // namespace moda::verify::detail

// The two rules by which a blocked cell gets its new step. Each is checked by Bellman's principle:
// no other first step may lead to a cheaper way out.
//
// The repair ranks the steps by labels, and rounds a label up at every cell. Its choice is
// therefore the cheapest only within an error that grows with the number of cells on the way.
#pragma once

#include <moda/verify/detail/chains.hpp>
#include <moda/verify/detail/loop_watch.hpp>
#include <moda/verify/detail/searched_steps.hpp>

#include <limits>

namespace moda::verify::detail {

KOKKOS_INLINE_FUNCTION bool can_take(Cells const& cells, Cell cell, Cell step)
{
  return is_step(step) && contains(cells.held, cells.after(cell, step));
}

/// Tells whether a cell's step is not one of least cost.
template <class Real>
struct BreaksLeastCostRule {
  static constexpr double epsilon = std::numeric_limits<Real>::epsilon();
  static constexpr double smallest = std::numeric_limits<Real>::min();

  Cells cells;
  Steps step_of;
  StepCost<Real> cost;
  Field<Real> tau;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    Cell const taken = step_of(cell);
    if (!can_take(cells, cell, taken)) {
      return true;
    }
    Cell cheapest = taken;
    for (int number = 0; number < offset_count; ++number) {
      Cell const step = nth_offset(number);
      if (can_take(cells, cell, step) && depth_by(cell, step) < depth_by(cell, cheapest)) {
        cheapest = step;
      }
    }
    if (cheapest == taken) {
      return false;
    }

    // At each cell of a chain, its label can gain two units in the last place on its depth: one by
    // the rounding up, and a half by each of their two sums. A step can also lose to underflow.
    double const depth = depth_by(cell, taken);
    double const error_per_cell = 2 * epsilon * depth + 4 * smallest * (1 + cost.length({2, 2, 2}));
    // The two first steps take five roundings each in the solver and seven here, or 12 epsilons.
    double const first_steps = 6;
    double const error =
        (first_steps + cells_on_chain(cells.after(cell, cheapest))) * error_per_cell;
    return depth - depth_by(cell, cheapest) > error;
  }

  KOKKOS_FUNCTION double depth_by(Cell cell, Cell step) const
  {
    return at(tau, cells.after(cell, step)) + cost(cell, step);
  }

  KOKKOS_FUNCTION double cells_on_chain(Cell cell) const
  {
    LoopWatch watch;
    while (cells.own.has(cell) && !cells.escapes(cell) &&
           !watch.has_seen(flatten(cells.held, cell))) {
      cell = cells.after(cell, step_of(cell));
    }
    auto const counted = static_cast<double>(watch.cells());
    if (cells.own.has(cell)) {
      return counted;
    }
    // Another rank holds the rest. It gets the allowance that `check_least_cost` gives every chain.
    return counted + 50.0 * (cells.whole.i + cells.whole.j + cells.whole.k);
  }
};

/// Tells whether a cell's way out turns more than another would, against the paper's loop rule.
template <class Real>
struct BreaksLoopRule {
  static constexpr double epsilon = std::numeric_limits<Real>::epsilon();

  SearchedSteps<Real> searched;
  Steps step_of;

  /// The turning along a chain of the solver's successors, as far as this rank can tell it.
  struct Turning {
    double sum;
    /// The cells that the sum covers.
    double cells;
    /// Whether the sum is that of the whole chain. Otherwise it is a lower bound.
    bool is_complete;
  };

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    Cells const& cells = searched.cells();
    if (!can_take(cells, cell, step_of(cell))) {
      return true;
    }
    int const chosen = searched(cell);
    if (chosen == StepSet::several) {
      return false;
    }
    // Labels start from 1. At each cell a label gains or loses up to two units in the last place,
    // and the error of a turn, which is below 8 epsilons since no step is longer than 3.
    Turning const own = turning_from(cell, support::infinity<double>);
    if (own.cells == longest_walk) {
      return false;
    }
    double const error_per_cell = 2 * epsilon * (1 + own.sum) + 8 * epsilon;

    for (int number = 0; number < offset_count; ++number) {
      Cell const step = nth_offset(number);
      if (!can_take(cells, cell, step)) {
        continue;
      }
      double const to_beat = own.sum - (own.cells + 1) * error_per_cell - turn(step, chosen);
      Turning const rival = turning_from(cells.after(cell, step), to_beat);
      if (rival.is_complete && rival.sum + rival.cells * error_per_cell < to_beat) {
        return true;
      }
    }
    return false;
  }

  /// The cost of a step for a cell whose search has chosen the offset with that number.
  KOKKOS_FUNCTION static double turn(Cell step, int chosen)
  {
    return norm(as_vector(step)) - dot(as_vector(step), unit(as_vector(nth_offset(chosen))));
  }

  /// Gives up once the sum has reached `limit`. Cells that are not blocked add nothing, since they
  /// keep their steps.
  KOKKOS_FUNCTION Turning turning_from(Cell cell, double limit) const
  {
    Cells const& cells = searched.cells();
    double sum = 0;
    bool knows_every_turn = true;
    LoopWatch watch;
    while (sum < limit && watch.cells() < longest_walk && cells.own.has(cell) &&
           !cells.escapes(cell) && !watch.has_seen(flatten(cells.held, cell))) {
      int const chosen = searched(cell);
      if (chosen == StepSet::several) {
        knows_every_turn = false;
      } else {
        sum += turn(step_of(cell), chosen);
      }
      cell = cells.after(cell, step_of(cell));
    }
    bool const has_escaped = contains(cells.held, cell) && cells.escapes(cell);
    return {sum, static_cast<double>(watch.cells()), has_escaped && knows_every_turn};
  }
};

} // namespace moda::verify::detail

// The shell search and the successor selection for one cell, written a second time from
// docs/algorithm.md.
//
// The solver rounds, so a close decision may go either way. This search works in double precision,
// bounds the error that the solver's precision can leave in each quantity, and takes both branches
// of any decision that lies within its bound. The result is the set of steps that a correct solver
// can choose, which nearly always has one member.
//
// One rounding changes a number by at most epsilon / 2. The bounds charge a whole epsilon for each,
// which covers the same roundings in this search, and the terms of second order.
#pragma once

#include <moda/verify/detail/shell_points.hpp>

#include <limits>

namespace moda::verify::detail {

/// The number of the offset (0, 0, 0), which stands for no successor.
inline constexpr int no_successor = offset_count / 2;

/// A set of offsets, with one bit for each number that `nth_offset` takes.
class StepSet {
public:
  /// This is the number of no offset.
  static constexpr int several = offset_count;

  KOKKOS_FUNCTION static StepSet everything()
  {
    StepSet set;
    set.low_ = ~Word{0};
    set.high_ = ~Word{0};
    return set;
  }

  KOKKOS_FUNCTION void add(int number)
  {
    if (number < word_bits) {
      low_ |= bit_of(number);
    } else {
      high_ |= bit_of(number);
    }
  }

  KOKKOS_FUNCTION bool has(int number) const
  {
    Word const word = number < word_bits ? low_ : high_;
    return (word & bit_of(number)) != 0;
  }

  /// The one member, or else `several`.
  KOKKOS_FUNCTION int only_member() const
  {
    int member = several;
    int members = 0;
    for (int number = 0; number < offset_count; ++number) {
      if (has(number)) {
        member = number;
        ++members;
      }
    }
    return members == 1 ? member : int{several};
  }

private:
  using Word = std::uint64_t;
  static constexpr int word_bits = 64;

  KOKKOS_FUNCTION static Word bit_of(int number) { return Word{1} << (number % word_bits); }

  Word low_ = 0;
  Word high_ = 0;
};

template <class Real>
class RepeatedSearch {
public:
  /// The mask of `cells` must cover the halo, which must be as wide as the shells reach.
  RepeatedSearch(CheckedGrid const& grid, Cells const& cells, Field<Real> const& kappa,
                 ShellPoints const& shells)
      : cells_(cells), kappa_(kappa),
        points_(support::upload(grid.space, "moda::verify::shell_points", shells.all())),
        points_per_shell_(shells.per_shell()),
        cell_width_(static_cast<Real>(shells.widest_spacing())), f_dec_(grid.options.f_dec),
        cos_limit_(grid.options.cos_limit)
  {
    support::PerAxis<int> const extents{cells.whole.i, cells.whole.j, cells.whole.k};
    for (int axis = 0; axis < 3; ++axis) {
      if (extents[axis] > 1) {
        cells_per_length_ =
            cells_per_length_.with(axis, shells.widest_spacing() / grid.spacing[axis]);
      }
    }
    // Long cells have their angles measured in space, so their steps are scaled in place of the
    // direction.
    if (cells_per_length_.largest() > 2.02) {
      for (int axis = 0; axis < 3; ++axis) {
        if (extents[axis] > 1) {
          step_widths_ = step_widths_.with(axis, 1 / cells_per_length_[axis]);
          cells_per_length_ = cells_per_length_.with(axis, 1);
        }
      }
      // The solver then compares squares of projections, which take up to 17 roundings.
      projection_roundings_ = 9;
      // They also allow twice the angle between the mean and the clearest sample.
      cos_limit_ = std::cos(std::min(2 * std::acos(cos_limit_), std::acos(-1.0)));
    }
  }

  KOKKOS_FUNCTION Cells const& cells() const { return cells_; }

  /// The steps that the search can give a cell which does not escape.
  KOKKOS_FUNCTION StepSet steps_from(Cell cell) const
  {
    double const own = opacity(cell);
    if (own > most_opaque) {
      return StepSet::everything();
    }
    // The solver rounds twice for each of two mean free paths, and twice to bring in f_dec.
    double const threshold_error = 6 * epsilon;
    double const threshold = f_dec_ * own;

    StepSet steps;
    for (int first = 0; first < points_.extent_int(0); first += points_per_shell_) {
      double least = support::infinity<double>;
      for (int point = first; point < first + points_per_shell_; ++point) {
        least = support::min(opacity(cell + points_(point).offset), least);
      }
      // This is Eq. (4). No rounding makes a hit of a sample that is as opaque as the cell.
      bool const must_hit = least == outside || least < threshold * (1 - threshold_error);
      bool const may_hit = least < own && least <= threshold * (1 + threshold_error);
      if (must_hit || may_hit) {
        add_ways_out(cell, sum_shell(cell, first, least), own, steps);
      }
      if (must_hit) {
        return steps;
      }
    }
    steps.add(no_successor);
    return steps;
  }

private:
  using Limits = std::numeric_limits<Real>;
  static constexpr double epsilon = Limits::epsilon();

  // Opacities are in units of one over the widest spacing.

  /// Any lower opacity counts as this one.
  static constexpr double vacuum = 0x1p24 / Limits::max();
  /// The opacity of the escape cells, and of all that lies beyond the grid.
  static constexpr double outside = vacuum / 4096;
  /// Above this the difference of two mean free paths can underflow, so no bound holds.
  static constexpr double most_opaque = Limits::epsilon() / Limits::min();

  /// What a shell with a hit tells. Lengths are in units of its longest mean free path.
  struct Hit {
    /// The opacity of the clearest sample, and the unit vector toward it.
    double least;
    Vector toward_clearest;
    /// The samples that tie for the clearest in any case, and those that can by rounding.
    int sure_ties, possible_ties;
    /// The sum of Eq. (8), and a bound on the length of its error.
    Vector mean;
    double mean_error;
  };

  KOKKOS_FUNCTION double opacity(Cell cell) const
  {
    Cell const image = cells_.image(cell);
    if (!contains(cells_.held, image) || cells_.escapes(image)) {
      return outside;
    }
    return support::max(at(kappa_, image) * cell_width_, double{vacuum});
  }

  KOKKOS_FUNCTION Hit sum_shell(Cell cell, int first, double least) const
  {
    // Two mean free paths, each rounded twice, can come out equal if they are this close.
    double const tie_error = 4 * epsilon;
    Hit hit{least, {}, 0, 0, {}, 0};
    double sum_of_weights = 0;
    for (int number = first; number < first + points_per_shell_; ++number) {
      ShellPoint const& point = points_(number);
      double const value = opacity(cell + point.offset);
      double const weight = least / value;
      hit.mean = hit.mean + weight * point.unit;
      sum_of_weights += weight;
      if (point.stands_for_sample && value == least) {
        hit.toward_clearest = point.toward_cell;
        ++hit.sure_ties;
      }
      if (point.stands_for_sample && value <= least * (1 + tie_error)) {
        ++hit.possible_ties;
      }
    }
    // A term is rounded four times before it is added, once in each addition, and up to four times
    // as the sum is scaled. The terms cancel, so the error is relative to the sum of their lengths.
    hit.mean_error = (4 + points_per_shell_ + 4) * epsilon * sum_of_weights;
    return hit;
  }

  /// Chooses between the mean, the clearest sample and no successor.
  KOKKOS_FUNCTION void add_ways_out(Cell cell, Hit const& hit, double own, StepSet& steps) const
  {
    double const length = norm(hit.mean);
    bool may_take_mean = false;

    if (hit.possible_ties > 1) {
      // The mean cancels if it is shorter than a quarter of this gain for each tied sample. The
      // gain has the four roundings of its mean free paths, and four from the comparison.
      double const gain = 1 - hit.least / own;
      double const gain_error = 8 * epsilon;
      if (length - hit.mean_error < hit.possible_ties * (gain + gain_error) / 4) {
        steps.add(no_successor);
      }
      int const fewest_ties = support::max(hit.sure_ties, 2);
      may_take_mean = length + hit.mean_error >= fewest_ties * (gain - gain_error) / 4;
    }

    if (hit.sure_ties == 1) {
      // Both terms carry the error of the mean. The ten roundings of the comparison add no more
      // than a third such error.
      double const agreement = dot(hit.mean, hit.toward_clearest) - cos_limit_ * length;
      double const agreement_error = 3 * hit.mean_error;
      if (agreement < agreement_error) {
        // The unit vector is rounded once, and twice more on its way from lengths to cells.
        add_aligned_steps(cell, hit.toward_clearest, 3 * epsilon, steps);
      }
      may_take_mean = may_take_mean || agreement >= -agreement_error;
    }

    if (may_take_mean) {
      add_aligned_steps(cell, hit.mean, hit.mean_error, steps);
    }
  }

  /// Adds each step that is the best aligned one for some direction within `error` of this one.
  KOKKOS_FUNCTION void add_aligned_steps(Cell cell, Vector direction, double error,
                                         StepSet& steps) const
  {
    Vector const in_cells = times_each(direction, cells_per_length_);
    double const projection_error =
        error * cells_per_length_.largest() + projection_roundings_ * epsilon * norm(in_cells);

    double best = -support::infinity<double>;
    for (int number = 0; number < offset_count; ++number) {
      best = support::max(projection(cell, number, in_cells), best);
    }
    // A step must make an acute angle with the direction.
    if (best <= projection_error) {
      steps.add(no_successor);
    }
    double const needed = support::max(best - projection_error, 0.0) - projection_error;
    for (int number = 0; number < offset_count; ++number) {
      if (projection(cell, number, in_cells) >= needed) {
        steps.add(number);
      }
    }
  }

  /// The part of a direction that lies along an offset, or minus infinity if the cell cannot take
  /// that offset as a step.
  KOKKOS_FUNCTION double projection(Cell cell, int number, Vector direction) const
  {
    Cell const step = nth_offset(number);
    if (!is_step(step) || !contains(cells_.held, cells_.after(cell, step))) {
      return -support::infinity<double>;
    }
    return dot(unit(times_each(as_vector(step), step_widths_)), direction);
  }

  Cells cells_;
  Field<Real> kappa_;
  support::Array<ShellPoint> points_;
  int points_per_shell_;
  double cell_width_;
  double f_dec_;
  double cos_limit_;
  /// This is zero on an axis of one cell.
  Vector cells_per_length_{};
  Vector step_widths_{1, 1, 1};
  /// The roundings that the solver's own projections take.
  double projection_roundings_ = 5;
};

} // namespace moda::verify::detail

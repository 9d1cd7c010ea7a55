// The shell search and the successor selection for one cell, written a second time from
// docs/algorithm.md.
//
// It takes both branches of any decision that rounding can turn. The result is the set of steps
// that a correct solver can choose, which nearly always has one member.
#pragma once

#include <moda/verify/detail/selection_rules.hpp>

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
        cos_limit_(grid.options.cos_limit),
        alignment_(cells.whole, grid.spacing, shells.widest_spacing())
  {
    if (alignment_.has_long_cells()) {
      cos_limit_ = cosine_of_twice_the_angle(cos_limit_);
    }
  }

  KOKKOS_FUNCTION Cells const& cells() const { return cells_; }

  /// The steps that the search can give a cell which does not escape.
  KOKKOS_FUNCTION StepSet steps_from(Cell cell) const
  {
    double const own = opacity(cell);
    if (own > Limits::most_opaque) {
      return StepSet::everything();
    }

    StepSet steps;
    for (int first = 0; first < points_.extent_int(0); first += points_per_shell_) {
      double least = support::infinity<double>;
      for (int point = first; point < first + points_per_shell_; ++point) {
        least = support::min(opacity(cell + points_(point).offset), least);
      }
      if (Limits::may_hit(least, own, f_dec_)) {
        add_ways_out(cell, first, least, own, steps);
      }
      if (Limits::must_hit(least, own, f_dec_)) {
        return steps;
      }
    }
    steps.add(no_successor);
    return steps;
  }

private:
  using Limits = SearchLimits<Real>;

  KOKKOS_FUNCTION double opacity(Cell cell) const
  {
    Cell const image = cells_.image(cell);
    if (!contains(cells_.held, image) || cells_.escapes(image)) {
      return Limits::outside;
    }
    return support::max(at(kappa_, image) * cell_width_, double{Limits::vacuum});
  }

  /// Sums the shell that starts at the point `first`, and chooses between its mean, its clearest
  /// sample and no successor.
  KOKKOS_FUNCTION void add_ways_out(Cell cell, int first, double least, double own,
                                    StepSet& steps) const
  {
    Hit hit{0, 0, {}, 0, 1 - least / own, Limits::gain_error};
    Vector toward_clearest{};
    double sum_of_weights = 0;
    for (int number = first; number < first + points_per_shell_; ++number) {
      ShellPoint const& point = points_(number);
      double const value = opacity(cell + point.offset);
      double const weight = least / value;
      hit.mean = hit.mean + weight * point.unit;
      sum_of_weights += weight;
      if (point.stands_for_sample && value == least) {
        toward_clearest = point.toward_cell;
        ++hit.sure_ties;
      }
      if (point.stands_for_sample && value <= least * (1 + Limits::tie_error)) {
        ++hit.possible_ties;
      }
    }
    hit.mean_error = Limits::error_of_mean(points_per_shell_, sum_of_weights);

    if (hit.may_tie_and_cancel()) {
      steps.add(no_successor);
    }
    bool may_take_mean = hit.may_tie_and_keep_mean();
    if (hit.sure_ties == 1) {
      if (hit.may_disagree_with(toward_clearest, cos_limit_)) {
        add_aligned_steps(cell, toward_clearest, Limits::unit_error, steps);
      }
      may_take_mean = may_take_mean || hit.may_agree_with(toward_clearest, cos_limit_);
    }
    if (may_take_mean) {
      add_aligned_steps(cell, hit.mean, hit.mean_error, steps);
    }
  }

  /// Adds each step that is the best aligned one for some direction within `error` of this one.
  KOKKOS_FUNCTION void add_aligned_steps(Cell cell, Vector direction, double error,
                                         StepSet& steps) const
  {
    double const projection_error = alignment_.projection_error(direction, error);

    double best = -support::infinity<double>;
    for (int number = 0; number < offset_count; ++number) {
      best = support::max(projection(cell, number, direction), best);
    }
    // A step must make an acute angle with the direction.
    if (best <= projection_error) {
      steps.add(no_successor);
    }
    double const needed = support::max(best - projection_error, 0.0) - projection_error;
    for (int number = 0; number < offset_count; ++number) {
      if (projection(cell, number, direction) >= needed) {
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
    return alignment_.projection(step, direction);
  }

  Cells cells_;
  Field<Real> kappa_;
  support::Array<ShellPoint> points_;
  int points_per_shell_;
  double cell_width_;
  double f_dec_;
  double cos_limit_;
  StepAlignment<Real> alignment_;
};

} // namespace moda::verify::detail

// The decisions of the search and the selection, as far as they are the same on grids and meshes.
//
// The solver rounds, so a close decision may go either way. The checks work in double precision,
// bound the error that the solver's precision can leave in each quantity, and take both branches of
// any decision that lies within its bound.
//
// One rounding changes a number by at most epsilon / 2. The bounds charge a whole epsilon for each,
// which covers the same roundings in the check, and the terms of second order.
#pragma once

#include <moda/verify/detail/shell_points.hpp>

#include <limits>

namespace moda::verify::detail {

/// Opacities are in units of one over the widest spacing.
template <class Real>
struct SearchLimits {
  using Limits = std::numeric_limits<Real>;
  static constexpr double epsilon = Limits::epsilon();

  /// Any lower opacity counts as this one.
  static constexpr double vacuum = 0x1p24 / Limits::max();
  /// The opacity of the escape cells, and of all that lies beyond the grid.
  static constexpr double outside = vacuum / 4096;
  /// Above this the difference of two mean free paths can underflow, so no bound holds.
  static constexpr double most_opaque = Limits::epsilon() / Limits::min();

  /// Two mean free paths, each rounded twice, can come out equal if they are this close.
  static constexpr double tie_error = 4 * epsilon;
  /// A unit vector is rounded once, and twice more on its way from lengths to cells.
  static constexpr double unit_error = 3 * epsilon;
  /// The gain has the four roundings of its mean free paths, and four from the comparison.
  static constexpr double gain_error = 8 * epsilon;
  /// The solver rounds twice for each of two mean free paths, and twice to bring in f_dec.
  static constexpr double threshold_error = 6 * epsilon;

  /// This is Eq. (4), for a shell whose least opacity is `least`.
  KOKKOS_FUNCTION static bool must_hit(double least, double own, double f_dec)
  {
    return least == outside || least < f_dec * own * (1 - threshold_error);
  }

  /// No rounding makes a hit of a sample that is as opaque as the cell.
  KOKKOS_FUNCTION static bool may_hit(double least, double own, double f_dec)
  {
    return least == outside || (least < own && least <= f_dec * own * (1 + threshold_error));
  }

  /// A term of Eq. (8) is rounded four times before it is added, once in each addition, and up to
  /// four times as the sum is scaled. The terms cancel, so the error is relative to the sum of
  /// their lengths.
  KOKKOS_FUNCTION static double error_of_mean(int points, double sum_of_weights)
  {
    return (4 + points + 4) * epsilon * sum_of_weights;
  }
};

/// What a shell with a hit tells. Lengths are in units of its longest mean free path.
struct Hit {
  /// The samples that tie for the clearest in any case, and those that can by rounding.
  int sure_ties, possible_ties;
  /// The sum of Eq. (8), and a bound on the length of its error.
  Vector mean;
  double mean_error;
  /// The mean free path of the clearest sample less the cell's own, and a bound on its error.
  double gain, gain_error;

  /// Where samples tie, the mean cancels if it is shorter than a quarter of the gain for each.
  KOKKOS_FUNCTION bool may_tie_and_cancel() const
  {
    return possible_ties > 1 && norm(mean) - mean_error < possible_ties * (gain + gain_error) / 4;
  }

  KOKKOS_FUNCTION bool may_tie_and_keep_mean() const
  {
    int const fewest_ties = support::max(sure_ties, 2);
    return possible_ties > 1 && norm(mean) + mean_error >= fewest_ties * (gain - gain_error) / 4;
  }

  /// These two choose between the mean and the unit vector toward a sample that alone is the
  /// clearest.
  KOKKOS_FUNCTION bool may_agree_with(Vector clearest, double cos_limit) const
  {
    return agreement(clearest, cos_limit) >= -agreement_error();
  }

  KOKKOS_FUNCTION bool may_disagree_with(Vector clearest, double cos_limit) const
  {
    return agreement(clearest, cos_limit) < agreement_error();
  }

private:
  KOKKOS_FUNCTION double agreement(Vector clearest, double cos_limit) const
  {
    return dot(mean, clearest) - cos_limit * norm(mean);
  }

  /// Both terms carry the error of the mean. The ten roundings of the comparison add no more than a
  /// third such error.
  KOKKOS_FUNCTION double agreement_error() const { return 3 * mean_error; }
};

/// A cell is long if it is more than this many times as wide along one axis as along another.
inline constexpr double long_ratio = 4.04;

/// Long cells allow twice the angle between the mean and the clearest sample.
inline double cosine_of_twice_the_angle(double cosine)
{
  return std::cos(std::min(2 * std::acos(cosine), std::acos(-1.0)));
}

/// Compares the steps of a uniform grid with a direction in space.
template <class Real>
class StepAlignment {
public:
  StepAlignment(Cell size, support::PerAxis<double> const& spacing, double widest_spacing)
  {
    support::PerAxis<int> const extents{size.i, size.j, size.k};
    for (int axis = 0; axis < 3; ++axis) {
      if (extents[axis] > 1) {
        cells_per_length_ = cells_per_length_.with(axis, widest_spacing / spacing[axis]);
      }
    }
    // Long cells have their angles measured in space, so their steps are scaled in place of the
    // direction.
    has_long_cells_ = cells_per_length_.largest() > long_ratio;
    for (int axis = 0; axis < 3; ++axis) {
      if (has_long_cells_ && extents[axis] > 1) {
        step_widths_ = step_widths_.with(axis, 1 / cells_per_length_[axis]);
        cells_per_length_ = cells_per_length_.with(axis, 1);
      }
    }
  }

  bool has_long_cells() const { return has_long_cells_; }

  /// The part of a direction that lies along a step.
  KOKKOS_FUNCTION double projection(Cell step, Vector direction) const
  {
    return dot(unit(times_each(as_vector(step), step_widths_)),
               times_each(direction, cells_per_length_));
  }

  /// Bounds the error of any projection, given a bound on that of the direction.
  KOKKOS_FUNCTION double projection_error(Vector direction, double error) const
  {
    // With long cells the solver compares squares of projections, which take up to 17 roundings.
    double const roundings = has_long_cells_ ? 9 : 5;
    return error * cells_per_length_.largest() +
           roundings * SearchLimits<Real>::epsilon * norm(times_each(direction, cells_per_length_));
  }

private:
  /// This is zero on an axis of one cell.
  Vector cells_per_length_{};
  Vector step_widths_{1, 1, 1};
  bool has_long_cells_;
};

} // namespace moda::verify::detail

// Which step lies most nearly along a direction? Both implementations of successor selection ask.
#pragma once

#include <moda/mesh/steps.hpp>
#include <moda/support/long_cells.hpp>
#include <moda/support/vec.hpp>

namespace moda::detail {

/// The code of the best aligned of the 98 steps, for a direction in index space or a SIMD register
/// of them.
///
/// Trying every step would take 98 dot products. But up to signs and the order of the axes, the
/// steps have only six shapes: (1, 0, 0), (1, 1, 0), (1, 1, 1), (2, 1, 0), (2, 1, 1) and (2, 2, 1).
/// So the direction is folded until its components are positive and sorted, the best shape is
/// chosen, and that shape is unfolded again.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION Values best_aligned_step(Vec<Values> const& direction)
{
  Vec<Values> const folded{magnitude(direction.x), magnitude(direction.y), magnitude(direction.z)};
  Values const largest = max(max(folded.x, folded.y), folded.z);
  Values const median = max(min(folded.x, folded.y), min(max(folded.x, folded.y), folded.z));
  Values const least = min(min(folded.x, folded.y), folded.z);

  Vec<Values> best_shape{constant<Values>(1), Values{}, Values{}};
  Values best_projection = largest;
  auto const try_shape = [&](double a, double b, double c, double inverse_length) {
    Vec<Values> const shape{constant<Values>(a), constant<Values>(b), constant<Values>(c)};
    Values const projection =
        dot(shape, {largest, median, least}) * constant<Values>(inverse_length);
    best_shape = select(projection > best_projection, shape, best_shape);
    best_projection = max(projection, best_projection);
  };
  try_shape(1, 1, 0, 0.70710678118654752); // 1 / sqrt(2)
  try_shape(1, 1, 1, 0.57735026918962576); // 1 / sqrt(3)
  try_shape(2, 1, 0, 0.44721359549995794); // 1 / sqrt(5)
  try_shape(2, 1, 1, 0.40824829046386302); // 1 / sqrt(6)
  try_shape(2, 2, 1, 1.0 / 3);

  // Equal components need no care, because a shape that tells them apart never wins.
  auto const unfold = [&](Values component, Values its_magnitude) {
    Values cells = its_magnitude == median ? best_shape.y : best_shape.z;
    cells = its_magnitude == largest ? best_shape.x : cells;
    return component < 0 ? -cells : cells;
  };
  return step_code(unfold(direction.x, folded.x), unfold(direction.y, folded.y),
                   unfold(direction.z, folded.z));
}

/// The same for cells of these widths, with the angles measured in space. The axes no longer fold
/// onto each other, so all steps in the octant of the direction are tried.
template <class Real, class Values>
KOKKOS_FORCEINLINE_FUNCTION Values best_step_in_space(Vec<Values> const& direction,
                                                      Vec<Real> const& widths)
{
  Vec<Values> const folded{magnitude(direction.x), magnitude(direction.y), magnitude(direction.z)};
  Vec<Values> best{};
  Values best_score{};
  for (int i = 0; i <= step_reach; ++i) {
    for (int j = 0; j <= step_reach; ++j) {
      for (int k = 0; k <= step_reach; ++k) {
        if (i != 1 && j != 1 && k != 1) {
          continue; // This is a multiple of a shorter step.
        }
        Vec<Real> const step = times_each(Vec<int>{i, j, k}.as<Real>(), widths);
        Values const along = folded.x * step.x + folded.y * step.y + folded.z * step.z;
        // The score grows with the cosine, and needs no square root.
        Values const score = along * along * (1 / squared(step));
        Vec<Values> const cells{constant<Values>(i), constant<Values>(j), constant<Values>(k)};
        best = select(score > best_score, cells, best);
        best_score = max(score, best_score);
      }
    }
  }
  return step_code(direction.x < 0 ? -best.x : best.x, direction.y < 0 ? -best.y : best.y,
                   direction.z < 0 ? -best.z : best.z);
}

/// The same among the steps that stay inside the grid, for the few cells at its faces. It returns
/// `no_step` if none of those makes an acute angle with the direction.
template <class Real>
KOKKOS_FUNCTION int best_step_inside(Array<Step<Real>> const& step_by_code, Cell size, Cell cell,
                                     Vec<Real> direction, Vec<Real> widths)
{
  int best = no_step;
  Real best_score = 0;
  for (int code = 0; code < step_codes; ++code) {
    if (!step_by_code(code).is_allowed() || !contains(size, cell + step_by_code(code).offset)) {
      continue;
    }
    Cell const cells = step_of_code(code);
    Vec<Real> const step = times_each(Vec<int>{cells.i, cells.j, cells.k}.as<Real>(), widths);
    Real const score = signed_square(dot(step, direction)) / dot(step, step);
    if (score > best_score) {
      best_score = score;
      best = code;
    }
  }
  return best;
}

/// How a uniform grid compares its steps with a direction in space.
///
/// Where cells are nearly cubes, the angles are measured in index space, which is quicker. With
/// long cells that would favour the narrow axis, whatever the direction.
template <class Real>
struct Alignment {
  bool has_long_cells;
  /// The factors that bring a direction, and a step, into the space in which they are compared.
  Vec<Real> direction_scale, step_scale;

  static Alignment of(Box const& box)
  {
    PerAxis<double> const& width = box.spacing;
    double const widest = box.widest_spacing();
    Vec<Real> const ones{1, 1, 1};
    for (int axis = 0; axis < 3; ++axis) {
      if (box.whole[axis] > 1 && widest / width[axis] > long_cell_ratio) {
        // The width of an absent axis may be anything, and must not overflow.
        auto const relative = [&](int other) { return min(width[other] / widest, 1.0); };
        return {true, ones, Vec<double>{relative(0), relative(1), relative(2)}.as<Real>()};
      }
    }
    double const narrowest = *std::min_element(width.begin(), width.end());
    Vec<double> const cells{narrowest / width[0], narrowest / width[1], narrowest / width[2]};
    return {false, cells.as<Real>(), ones};
  }

  /// The code of the best aligned of all steps.
  template <class Values>
  KOKKOS_FORCEINLINE_FUNCTION Values best_step(Vec<Values> const& way) const
  {
    if (has_long_cells) {
      return best_step_in_space(way, step_scale);
    }
    return best_aligned_step(Vec<Values>{way.x * direction_scale.x, way.y * direction_scale.y,
                                         way.z * direction_scale.z});
  }

  KOKKOS_FORCEINLINE_FUNCTION int best_step_inside(Array<Step<Real>> const& step_by_code, Cell size,
                                                   Cell cell, Vec<Real> way) const
  {
    return detail::best_step_inside(step_by_code, size, cell, times_each(way, direction_scale),
                                    step_scale);
  }
};

} // namespace moda::detail

// Successor selection: the step that lies most nearly along a direction.
#pragma once

#include <moda/grid/detail/cell_set.hpp>
#include <moda/grid/detail/steps.hpp>

namespace moda::detail {

/// A vector for each lane, with its components in the caller's axis order.
template <class L>
struct Directions {
  using Reals = typename L::Reals;
  Reals first{}, second{}, third{};

  KOKKOS_FORCEINLINE_FUNCTION Reals dot(Directions const& other) const
  {
    return first * other.first + second * other.second + third * other.third;
  }

  template <class Real>
  KOKKOS_FORCEINLINE_FUNCTION void add(Reals weight, Real const (&vector)[3])
  {
    first = L::multiply_add(weight, vector[0], first);
    second = L::multiply_add(weight, vector[1], second);
    third = L::multiply_add(weight, vector[2], third);
  }

  KOKKOS_FORCEINLINE_FUNCTION Directions times(Reals factor) const
  {
    return {first * factor, second * factor, third * factor};
  }

  KOKKOS_FORCEINLINE_FUNCTION void take(typename L::Mask where, Directions const& other)
  {
    first = where ? other.first : first;
    second = where ? other.second : second;
    third = where ? other.third : third;
  }
};

/// The successor byte of the best aligned of the 98 steps, for a direction in index space. Signs
/// and axis order fold them into six classes, so no angle is needed.
template <class L, class Real>
KOKKOS_FORCEINLINE_FUNCTION typename L::Reals best_aligned_step(Directions<L> const& direction)
{
  using Reals = typename L::Reals;
  Reals const p = magnitude(direction.first);
  Reals const q = magnitude(direction.second);
  Reals const r = magnitude(direction.third);
  Reals const a = max(max(p, q), r);
  Reals const b = max(min(p, q), min(max(p, q), r));
  Reals const c = min(min(p, q), r);

  // The winning class has `major` cells along a, `middle` along b and `minor` along c.
  Reals best = a;
  Reals major = L::all(1);
  Reals middle{};
  Reals minor{};
  auto const consider = [&](Real i, Real j, Real k, double inverse_length) {
    Reals const projection = (i * a + j * b + k * c) * static_cast<Real>(inverse_length);
    auto const better = projection > best;
    best = max(projection, best);
    major = better ? L::all(i) : major;
    middle = better ? L::all(j) : middle;
    minor = better ? L::all(k) : minor;
  };
  consider(1, 1, 0, 0.70710678118654752);
  consider(1, 1, 1, 0.57735026918962576);
  consider(2, 1, 0, 0.44721359549995794);
  consider(2, 1, 1, 0.40824829046386302);
  consider(2, 2, 1, 1.0 / 3);

  // Equal components need no care: a class that tells them apart never wins.
  auto const unfold = [&](Reals component, Reals size) {
    Reals const cells = size == a ? major : (size == b ? middle : minor);
    return component < 0 ? -cells : cells;
  };
  return step_code(unfold(direction.first, p), unfold(direction.second, q),
                   unfold(direction.third, r));
}

template <class Real>
struct SuccessorSelection {
  Cell size;
  StepTable<Real> steps;
  Field<std::uint8_t> successors;
  /// Cells for each unit of length, in the caller's axis order and at most 1.
  Real to_index[3];

  /// Points each cell of a block along its direction. A direction of zero gives `no_step`.
  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION void select(Cell first, Word cells,
                                          Directions<L> const& in_space) const
  {
    Directions<L> const direction{in_space.first * to_index[0], in_space.second * to_index[1],
                                  in_space.third * to_index[2]};
    auto const codes =
        in_space.dot(in_space) > 0 ? best_aligned_step<L, Real>(direction) : L::all(no_step);
    L::store(successors.values, successors.template place<L>(first),
             L::template convert<std::uint8_t>(codes));

    Cell const reach{size.z > 1 ? step_reach : 0, size.y > 1 ? step_reach : 0, step_reach};
    if (contains(size, first - reach) && contains(size, first + reach + Cell{0, 0, L::width - 1})) {
      return;
    }
    for (; cells != 0; cells &= cells - 1) {
      int const i = lowest_bit(cells);
      Cell const cell = first + Cell{0, 0, i};
      if (!contains(size, cell + steps.by_successor(successors[cell]).offset)) {
        successors[cell] =
            best_step_inside(cell, L::lane(direction.first, i), L::lane(direction.second, i),
                             L::lane(direction.third, i));
      }
    }
  }

  /// The best aligned of the steps that stay inside the grid, for the few cells at its faces.
  KOKKOS_FUNCTION std::uint8_t best_step_inside(Cell cell, Real first, Real second,
                                                Real third) const
  {
    int best = no_step;
    Real best_score = 0;
    for (int code = 0; code < step_codes; ++code) {
      Step<Real> const& step = steps.by_successor(code);
      if (step.weight == 0 || !contains(size, cell + step.offset)) {
        continue;
      }
      int const i = code / 25 - 2;
      int const j = code / 5 % 5 - 2;
      int const k = code % 5 - 2;
      Real const projection = Real(i) * first + Real(j) * second + Real(k) * third;
      Real const score = projection * magnitude(projection) / Real(i * i + j * j + k * k);
      if (score > best_score) {
        best_score = score;
        best = code;
      }
    }
    return static_cast<std::uint8_t>(best);
  }
};

} // namespace moda::detail

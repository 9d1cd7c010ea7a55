// What every stage on the leaves knows of the tree, and what a step between two leaves costs.
#pragma once

#include <moda/tree/build/surface.hpp>

namespace moda::detail {

/// A step is measured along a direction only if its cosine with that direction is above this. Far
/// off the direction, the depth at the end of the step says little about the depth straight ahead.
inline constexpr double least_projected_cosine = 0.7;

/// Each end of a step stands for matter of its leaf's width, and the step crosses this many widths
/// of each. A dense leaf is thus not smeared toward a far and thin one. The rest of a long step
/// crosses a void, and the cap makes it cost nothing.
template <class Reals>
KOKKOS_FORCEINLINE_FUNCTION Reals widths_crossed(Reals length, Reals both_widths)
{
  return min(length / both_widths, Reals{} + 2);
}

/// Opacity mostly falls exponentially, and the trapezoid rule overestimates that. This factor on it
/// gives the geometric mean of the two ends, and returns to 1 for a contrast as high as a jump's.
template <class Reals>
KOKKOS_FORCEINLINE_FUNCTION Reals sag_factor(Reals a, Reals b)
{
  Reals const geometric = geometric_over_arithmetic(a, b);
  return max(geometric, 1 - geometric);
}

/// The two lengths of a TreeStep, for one step or for a SIMD register of steps to the same leaf.
template <class Reals>
struct StepLengths {
  Reals own, next;
};

template <class Real>
struct LeafChains {
  using Step = TreeStep<Real>;

  Tree<Real> tree;
  LeafGraph graph;
  Array<Exit<Real>> exits;
  /// Each leaf's mean opacity, and its optical depth, which is infinite until it is known.
  Array<Real> kappa, tau;
  /// The step from each leaf to its successor.
  Array<Step> steps;
  /// The unit vector along which the shell search found each leaf's way out, or zero.
  Array<Vec<Real>> directions;
  Real tau_boundary = 0;
  bool paper = false;

  /// A leaf's depth so far. While the front advances, another thread may be lowering it.
  KOKKOS_FORCEINLINE_FUNCTION Real depth_of(int leaf) const { return relaxed_load(tau(leaf)); }

  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> offset(int from, int to) const
  {
    return tree.faces.offset(tree.leaves(from).centre, tree.leaves(to).centre);
  }

  /// Measures a step from a place in the leaf `from` that has the opacity `own_kappa`. The given
  /// length is in the tree's units, and the returned ones are in the caller's.
  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION StepLengths<Reals> lengths_of(int from, int to, Reals length,
                                                            Reals own_kappa) const
  {
    Real const own = tree.leaves(from).width;
    Real const next = tree.leaves(to).width;
    Reals const factor =
        widths_crossed(length, constant<Reals>(own + next)) * static_cast<Real>(tree.frame.unit);
    if (paper) {
      return {factor * (own + next) / 2, factor * (own + next) / 2};
    }
    Reals const sagged = factor * sag_factor(own_kappa, constant<Reals>(kappa(to)));
    return {sagged * own, sagged * next};
  }

  /// Makes that step.
  KOKKOS_FORCEINLINE_FUNCTION Step step(int from, int to, Real length, Real own_kappa) const
  {
    StepLengths<Real> const lengths = lengths_of(from, to, length, own_kappa);
    return {to, lengths.own, lengths.next};
  }

  /// The same from the centre of the leaf.
  KOKKOS_FORCEINLINE_FUNCTION Step step(int from, int to, Real length) const
  {
    return step(from, to, length, kappa(from));
  }

  KOKKOS_FORCEINLINE_FUNCTION Step straight_step(int from, int to) const
  {
    return step(from, to, norm(offset(from, to)));
  }

  KOKKOS_FORCEINLINE_FUNCTION Step step_out(Real length) const
  {
    return {Step::out, length * static_cast<Real>(tree.frame.unit), 0};
  }

  /// Eq. (9) for a step to the leaf `to`: the depth at its end plus its own. Every stage sums here,
  /// so that all of them get the same bits.
  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Reals depth_through(int to, StepLengths<Reals> const& lengths,
                                                  Reals own_kappa) const
  {
    return depth_of(to) + (lengths.own * own_kappa + lengths.next * kappa(to));
  }

  /// The same for any step, which may also lead out.
  KOKKOS_FORCEINLINE_FUNCTION Real depth_by(Step const& way, Real own_kappa) const
  {
    if (way.leaf == Step::out) {
      return tau_boundary + way.own_length * own_kappa;
    }
    return depth_through(way.leaf, StepLengths<Real>{way.own_length, way.next_length}, own_kappa);
  }

  /// The unit vector along which a quantity falls fastest, by a least-squares fit to `fall(other)`,
  /// its drop toward each neighbour.
  template <class Fall>
  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> steepest_descent(int leaf, Fall const& fall) const
  {
    // These are the normal equations. A little on the diagonal keeps an absent axis from making
    // their matrix singular.
    constexpr auto little = static_cast<Real>(1e-3);
    Vec<Real> rows[3] = {{little, 0, 0}, {0, little, 0}, {0, 0, little}};
    Vec<Real> sum{};
    Real const width = tree.leaves(leaf).width;
    for_each_neighbour(graph, leaf, [&](int other) {
      Vec<Real> const d = (1 / width) * offset(leaf, other);
      Vec<Real> const weighted = (1 / max(squared(d), little)) * d;
      rows[0] = rows[0] + d.x * weighted;
      rows[1] = rows[1] + d.y * weighted;
      rows[2] = rows[2] + d.z * weighted;
      sum = sum + fall(other) * weighted;
    });
    // Along a short period the leaf lies between two images of itself, toward which nothing falls.
    // The other leaves may all have nearly its coordinate there, which would leave the fit to
    // noise.
    if (tree.faces.are_joined) {
      auto const own_images = [&](int axis) -> Real {
        return tree.faces.period(axis) < 2 * width ? 2 : 0;
      };
      rows[0].x += own_images(0);
      rows[1].y += own_images(1);
      rows[2].z += own_images(2);
    }
    // Cramer's rule solves them. Only the direction matters, so the determinant is not needed.
    return unit(sum.x * cross(rows[1], rows[2]) + sum.y * cross(rows[2], rows[0]) +
                sum.z * cross(rows[0], rows[1]));
  }
};

} // namespace moda::detail

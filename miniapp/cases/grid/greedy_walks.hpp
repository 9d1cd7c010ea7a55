// Finds nearly the least depth of a single cell, without solving the grid.
//
// Two greedy walks look for a cheap way out: one is guided by the least depths on a grid of half
// the resolution, and one by the result itself. Both add up the true cost of their steps on the
// fine grid, so they do not undercut the least depth, and in a smooth field they come close to it.
#pragma once

#include "cases/grid/coarse_depths.hpp"

namespace miniapp {

/// A step, with the places in a Window of the cells that its cost depends on.
template <class Real>
struct WalkStep {
  int near_inner, far_inner, end;
  Real quarter_length;
};

/// A walk tries only the steps that fit the grid, which are 16 of the 98 in 2D.
template <class Real>
Array<WalkStep<Real>> upload_steps_within(Cell size, support::PerAxis<double> const& spacing)
{
  std::vector<WalkStep<Real>> steps;
  for (int number = 0; number < support::offset_count; ++number) {
    Cell const step = support::nth_offset(number);
    Cell const span{std::abs(step.i), std::abs(step.j), std::abs(step.k)};
    if (support::is_step(step) && contains(size, span)) {
      Cell const inward = support::inward_along(step);
      steps.push_back({support::number_of_offset(inward), support::number_of_offset(step - inward),
                       number, static_cast<Real>(support::length_of(step, spacing) / 4)});
    }
  }
  return support::upload({}, "moda::app::walk_steps", steps);
}

template <class Real>
struct GreedyWalks {
  Cell size;
  Array<WalkStep<Real>> steps;
  support::StepCost<Real> cost;
  Field<Real> kappa, tau;
  CoarseDepths<Real> coarse;
  /// Whether each value of `tau` is the depth of some path, on which a walk may then go on.
  bool depths_are_paths;

  struct Walk {
    /// The cost of the steps, and `tau` at their end.
    double walked, rest;
    /// The least sum of the two at any point on the way.
    double least_depth;
  };

  /// The least depth of a cell, as far as the walks find it.
  KOKKOS_FUNCTION double operator()(Cell start) const
  {
    Walk const by_coarse = walk(start, coarse);
    Walk const by_tau = walk(start, tau);
    if (depths_are_paths) {
      return support::min(by_coarse.least_depth, by_tau.least_depth);
    }
    // Otherwise only whole walks count. The one by `tau` may have ended early, in a local minimum.
    double const depth = by_coarse.walked + by_coarse.rest;
    if (by_tau.rest > by_coarse.rest) {
      return depth;
    }
    return support::min(by_tau.walked + by_tau.rest, depth);
  }

  /// The guide falls along each step, so the walk ends, usually at the surface.
  template <class Guide>
  KOKKOS_FUNCTION Walk walk(Cell cell, Guide const& guide) const
  {
    double walked = 0;
    double least_depth = at(tau, cell);
    while (true) {
      Cell const step = best_step(cell, guide);
      if (!support::is_step(step)) {
        return {walked, at(tau, cell), least_depth};
      }
      walked += cost(cell, step);
      cell = cell + step;
      least_depth = support::min(walked + at(tau, cell), least_depth);
    }
  }

  /// Of the steps along which the guide falls, this is the one with the least sum of its cost and
  /// the guide at its end. It is zero if there is none. The rounded costs serve only to choose.
  template <class Guide>
  KOKKOS_FUNCTION Cell best_step(Cell cell, Guide const& guide) const
  {
    int const reach = size.i == 1 ? 0 : 2; // No step of a 2D grid leaves its plane.
    Window<Real> opacity;
    Window<Real> depth;
    fill_window(kappa, cell, reach, opacity);
    fill_window(guide, cell, reach, depth);

    int const here = support::number_of_offset({0, 0, 0});
    Real least_sum = support::infinity<Real>;
    Cell best{0, 0, 0};
    for (int s = 0; s < steps.extent_int(0); ++s) {
      WalkStep<Real> const step = steps(s);
      Real const opacities =
          opacity[here] + opacity[step.near_inner] + opacity[step.far_inner] + opacity[step.end];
      Real const sum = depth[step.end] + step.quarter_length * opacities;
      if (sum < least_sum && depth[step.end] < depth[here]) {
        Cell const offset = support::nth_offset(step.end);
        if (contains(size, cell + offset)) {
          least_sum = sum;
          best = offset;
        }
      }
    }
    return best;
  }
};

} // namespace miniapp

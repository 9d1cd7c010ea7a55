// Estimates a large grid's errors against `shortest` from a few thousand cells.
//
// From each of them, two greedy walks look for a cheaper way out: one is guided by the least depths
// on a grid of half the resolution, and one by the result itself. Both add up the true cost of
// their steps on the fine grid, so they never undercut the least depth, and they come close to it.
//
// Greedy walks miss much of what the least path gains from noise between one cell and the next, so
// the sample also measures that.
//
// A few cells, as those behind a wall, may hold most of the error. The sample therefore favours the
// cells that lie far above the coarse depth, and weights each by the inverse of its chance. This is
// importance sampling.
#pragma once

#include "cases/common/error_tally.hpp"
#include "cases/grid/coarse_depths.hpp"

#include <moda/support/checked_steps.hpp>

namespace miniapp {

/// A walk tries only the steps that fit the grid, which are 16 of the 98 in 2D.
inline Array<Cell> upload_steps_within(Cell size)
{
  std::vector<Cell> steps;
  for (int number = 0; number < support::offset_count; ++number) {
    Cell const step = support::nth_offset(number);
    Cell const reach{std::abs(step.i), std::abs(step.j), std::abs(step.k)};
    if (support::is_step(step) && contains(size, reach)) {
      steps.push_back(step);
    }
  }
  return support::upload({}, "moda::app::walk_steps", steps);
}

template <class Real>
struct GreedyWalks {
  Cell size;
  Array<Cell> steps;
  support::StepCost<Real> cost;
  Field<Real> tau;
  CoarseDepths<Real> coarse;
  /// Whether each value of `tau` is the depth of some path, on which a walk may then go on.
  bool depths_are_paths;

  /// The least depth of a cell, as far as the walks find it.
  KOKKOS_FUNCTION double operator()(Cell start) const
  {
    double const by_coarse = depth_of_walk(start, coarse);
    if (!depths_are_paths) {
      return by_coarse;
    }
    return support::min(by_coarse, depth_of_walk(start, [&](Cell cell) { return at(tau, cell); }));
  }

  /// Each step is the one with the least sum of its cost and the guide at its end. The guide must
  /// fall along it, so the walk ends, usually at the surface.
  template <class Guide>
  KOKKOS_FUNCTION double depth_of_walk(Cell cell, Guide const& guide) const
  {
    double walked = 0;
    double least_depth = at(tau, cell);
    while (true) {
      Real const here = guide(cell);
      double least_sum = support::infinity<double>;
      Cell best{0, 0, 0};
      for (int s = 0; s < steps.extent_int(0); ++s) {
        Cell const step = steps(s);
        if (!contains(size, cell + step)) {
          continue;
        }
        Real const there = guide(cell + step);
        if (there >= here || there >= least_sum) {
          continue;
        }
        double const sum = there + cost(cell, step);
        if (sum < least_sum) {
          least_sum = sum;
          best = step;
        }
      }
      if (!support::is_step(best)) {
        return depths_are_paths ? least_depth : walked + at(tau, cell);
      }
      walked += cost(cell, best);
      cell = cell + best;
      least_depth = support::min(walked + at(tau, cell), least_depth);
    }
  }
};

/// The share by which a cell's opacity dips below the geometric mean of its two neighbours, on the
/// axis where that is most. It is zero in an exponential or a Gaussian, however steep.
template <class Real>
KOKKOS_FUNCTION double roughness_at(Field<Real> const& kappa, Cell size, Cell cell)
{
  Cell const axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  double const own = at(kappa, cell);
  double dip = 0;
  for (Cell const axis : axes) {
    if (contains(size, cell - axis) && contains(size, cell + axis)) {
      double const around =
          support::square_root(double{at(kappa, cell - axis)} * at(kappa, cell + axis));
      if (own < around) {
        dip = support::max(1 - own / around, dip);
      }
    }
  }
  return dip;
}

/// The cells among which the sample is drawn: a random one from each run of `stride` cells.
template <class Real>
struct Candidates {
  Cell size;
  Index stride;
  Field<Real> tau;
  CoarseDepths<Real> coarse;

  Index count() const { return volume(size) / stride; }

  KOKKOS_FUNCTION Cell cell(Index run) const
  {
    return unflatten(size, run * stride + static_cast<Index>(support::hash_bits(run) % stride));
  }

  /// Only the cells that may be deep enough to count take part.
  KOKKOS_FUNCTION bool is_deep(Cell cell) const { return at(tau, cell) > least_counted_depth; }

  /// A guess at the cell's relative error. It is never zero, so that every cell has a chance.
  KOKKOS_FUNCTION double suspicion(Cell cell) const
  {
    auto const guess = support::max<double>(coarse(cell), least_counted_depth);
    return support::max(at(tau, cell) / guess - 1, 1e-6);
  }
};

/// `block` is the whole grid, and `options` are those of `shortest`.
template <class Real>
void tally_sampled_cells(GridBlock const& block, moda::Options const& options,
                         Field<Real> const& kappa, Field<Real> const& tau, bool depths_are_paths,
                         ErrorTally const& tally)
{
  Cell const size = block.whole_size();
  Index const deep_cells = support::reduce_over<Kokkos::Sum<Index>>(
      "moda::app::count_deep_cells", block.own_cells(), KOKKOS_LAMBDA(Cell cell, Index & count) {
        if (at(tau, cell) > least_counted_depth) {
          ++count;
        }
      });
  if (deep_cells == 0) {
    return;
  }
  constexpr Index deep_candidates = 1 << 18;
  Candidates<Real> const candidates{size, std::max<Index>(deep_cells / deep_candidates, 1), tau,
                                    solve_coarsely(block, options, kappa)};

  double total_suspicion = 0;
  Kokkos::parallel_reduce(
      "moda::app::sum_suspicion", support::Range(0, candidates.count()),
      KOKKOS_LAMBDA(Index run, double& sum) {
        if (candidates.is_deep(candidates.cell(run))) {
          sum += candidates.suspicion(candidates.cell(run));
        }
      },
      total_suspicion);

  // Half the walks are spread evenly, and half by suspicion. A larger grid can afford more.
  double const walks = std::clamp(static_cast<double>(volume(size)) / 8192, 1024.0, 8192.0);
  auto const stride = static_cast<double>(candidates.stride);
  double const even_chance = walks / 2 * stride / static_cast<double>(deep_cells);
  double const chance_by_suspicion = walks / 2 / total_suspicion;
  support::StepCost<Real> const cost({}, block.geometry.spacing, kappa, /*ends_only=*/false);
  GreedyWalks<Real> const least_depth{size, upload_steps_within(size), cost,
                                      tau,  candidates.coarse,         depths_are_paths};
  Kokkos::parallel_for(
      "moda::app::walk_from_sample",
      support::UnevenRange(0, candidates.count(), Kokkos::ChunkSize(1024)),
      KOKKOS_LAMBDA(Index run) {
        Cell const cell = candidates.cell(run);
        if (!candidates.is_deep(cell)) {
          return;
        }
        double const chance =
            support::min(even_chance + chance_by_suspicion * candidates.suspicion(cell), 1.0);
        // This is a random number from 0 to 1, which is independent of the choice of the cell.
        double const draw = 0x1p-64 * static_cast<double>(support::hash_bits(~run));
        if (draw <= chance) {
          tally.add(at(tau, cell), least_depth(cell), stride / chance,
                    roughness_at(kappa, size, cell));
        }
      });
}

} // namespace miniapp

// Estimates a large grid's errors against `shortest` from a few thousand cells, whose least depths
// are found by greedy walks. The tally also learns of any structure that is too fine for them.
#pragma once

#include "cases/common/error_tally.hpp"
#include "cases/grid/cell_sample.hpp"
#include "cases/grid/greedy_walks.hpp"

namespace miniapp {

/// What the walks can rely on in the result that is measured.
struct ResultTraits {
  /// Whether each depth is that of some path of the reference.
  bool depths_are_paths;
  /// Up to this contrast, thin walls and narrow gaps hide little from the walks.
  double safe_contrast;
};

/// The drawn cells, with the least depths of those that the sample has taken in so far.
template <class Real>
struct Sample {
  Array<DrawnCell> drawn;
  GreedyWalks<Real> walks;
  Array<double> least_depths{"moda::app::least_depths", drawn.size()};
  Index size = 0;
};

template <class Real>
void grow(Sample<Real>& sample, Index new_size)
{
  Kokkos::parallel_for(
      "moda::app::walk_from_sample", support::UnevenRange(0, sample.drawn.size()),
      KOKKOS_LAMBDA(Index n) {
        DrawnCell const& drawn = sample.drawn(n);
        if (drawn.is_in(new_size) && !drawn.is_in(sample.size)) {
          sample.least_depths(n) = sample.walks(drawn.cell);
        }
      });
  sample.size = new_size;
}

template <class Real>
void add_to(ErrorTally const& tally, Sample<Real> const& sample)
{
  Kokkos::parallel_for(
      "moda::app::tally_sample", support::Range(0, sample.drawn.size()), KOKKOS_LAMBDA(Index n) {
        DrawnCell const& drawn = sample.drawn(n);
        if (drawn.is_in(sample.size)) {
          GreedyWalks<Real> const& walks = sample.walks;
          tally.add(at(walks.tau, drawn.cell), sample.least_depths(n), drawn.weight_in(sample.size),
                    roughness_at(walks.kappa, walks.size, drawn.cell));
        }
      });
}

template <class Real>
Errors errors_of(Sample<Real> const& sample)
{
  ErrorTally const tally{};
  add_to(tally, sample);
  return tally.errors(World::alone());
}

/// `options` are those of `shortest`, and the block of the fields is the whole grid.
template <class Real>
void tally_sampled_cells(GridFields<Real> const& fields, int bin, moda::Options const& options,
                         ResultTraits result, ErrorTally const& tally)
{
  GridBlock const& block = fields.block;
  Field<Real> const kappa = bin_of(fields.kappa, bin);
  Field<Real> const tau = bin_of(fields.tau, bin);
  Index const deep_cells = count_deep_cells(tau);
  if (deep_cells == 0) {
    return;
  }
  Cell const size = block.whole_size();
  CoarseDepths<Real> const coarse =
      solve_coarsely(block, options, kappa, walls_and_gaps_in(block, kappa, result.safe_contrast));
  if (coarse.blurs_walls_or_gaps) {
    tally.note_walls_or_gaps();
  }
  support::StepCost<Real> const cost({}, block.geometry.spacing, kappa, /*ends_only=*/false);
  auto const steps = upload_steps_within<Real>(size, block.geometry.spacing);
  GreedyWalks<Real> const walks{size, steps, cost, kappa, tau, coarse, result.depths_are_paths};

  // A larger grid can afford more walks. Where the errors scatter widely, more of them still cost
  // far less than a solve by `shortest`.
  Index const first_size = std::clamp<Index>(volume(size) / 8192, 1024, 4096);
  Index const largest_size = 4 * first_size;
  Sample<Real> sample{draw_cells(size, tau, coarse, deep_cells, largest_size, /*seed=*/bin), walks};
  grow(sample, first_size);
  while (sample.size < largest_size && errors_of(sample).rests_on_few_cells()) {
    grow(sample, std::min(3 * sample.size / 2, largest_size));
  }
  add_to(tally, sample);
}

} // namespace miniapp

// Reads the mean, the 99th percentile and the largest error off the histogram.
#include "cases/common/error_tally.hpp"

#include "cases/common/views.hpp"

#include <numeric>

namespace miniapp {

Errors ErrorTally::errors(World world) const
{
  auto const sum_over_threads = [](Buckets totals, SharedBuckets const& shared) {
    Kokkos::Experimental::contribute(totals, shared);
    return on_host(totals);
  };
  auto const counts = sum_over_threads(counts_, shared_counts_);
  auto const sums = sum_over_threads(sums_, shared_sums_);
  auto const largest = on_host(Buckets(largest_.data(), bucket_count));
  world.merge(counts.data(), bucket_count, World::Merge::sum);
  world.merge(sums.data(), bucket_count, World::Merge::sum);
  world.merge(largest.data(), bucket_count, World::Merge::most);

  double const total = std::accumulate(counts.data(), counts.data() + bucket_count, 0.0);
  Errors errors;
  errors.cells = std::llround(total);
  double below = 0;
  for (int bucket = 0; bucket < bucket_count; ++bucket) {
    if (counts(bucket) == 0) {
      continue;
    }
    // The percentile is the largest error in the bucket that takes the count to 99 %.
    if (below < 0.99 * total) {
      errors.p99 = largest(bucket);
    }
    below += counts(bucket);
    errors.mean += sums(bucket) / total;
    errors.max = largest(bucket);
  }
  // The mean is a ratio of two weighted sums. The Horvitz-Thompson estimate of its variance is
  // therefore the sum of w (w - 1) (e - mean)², over the square of the total weight.
  auto const moments = on_host(moments_);
  world.merge(moments.data(), 3, World::Merge::sum);
  double const mean = errors.mean;
  double const variance =
      std::max(moments(2) - 2 * mean * moments(1) + mean * mean * moments(0), 0.0);
  double const roughness = world.sum(on_host(roughness_)(0));
  errors.has_walls_or_gaps = world.count(on_host(walls_or_gaps_)(0) != 0) != 0;
  if (total > 0) {
    errors.roughness = roughness / total;
    errors.uncertainty = std::sqrt(variance) / total;
  }
  return errors;
}

} // namespace miniapp

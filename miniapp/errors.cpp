#include "errors.hpp"

#include <numeric>

namespace miniapp {

Errors ErrorTally::errors(World world) const
{
  auto const on_host = [](Bins const& values) {
    return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, values);
  };
  auto const gathered = [&](Shared const& shared) {
    Bins values("moda::app::error_bins", bins);
    Kokkos::Experimental::contribute(values, shared);
    return on_host(values);
  };
  auto const counts = gathered(counts_);
  auto const sums = gathered(sums_);
  auto const largest = on_host(Bins(largest_.data(), bins));

  world.merge(counts.data(), bins, World::Merge::sum);
  world.merge(sums.data(), bins, World::Merge::sum);
  world.merge(largest.data(), bins, World::Merge::most);

  double const total = std::accumulate(counts.data(), counts.data() + bins, 0.0);
  Errors errors;
  for (int bin = 0; bin < bins; ++bin) {
    if (counts(bin) != 0) {
      errors.p99 = static_cast<double>(errors.cells) < 0.99 * total ? largest(bin) : errors.p99;
      errors.cells += static_cast<Index>(counts(bin));
      errors.mean += sums(bin) / total;
      errors.max = largest(bin);
    }
  }
  return errors;
}

} // namespace miniapp

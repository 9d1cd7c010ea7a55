// Gathers the statistics of relative errors in a histogram, so that no field must hold them.
#pragma once

#include "cases/common/errors.hpp"
#include "system/mpi/world.hpp"

#include <moda/support/arrays.hpp>

#include <Kokkos_ScatterView.hpp>

namespace miniapp {

/// Kernels add to the tally, and the host then reads the result once.
class ErrorTally {
public:
  /// A value from a sample stands for as many `cells` as its weight.
  KOKKOS_FUNCTION void add(double value, double reference, double cells = 1,
                           double roughness = 0) const
  {
    if (!(reference > least_counted_depth)) {
      return;
    }
    // NaN becomes the largest error, so that it cannot pass for a good result.
    double const error = support::min(support::magnitude(value - reference) / reference, 1e30);
    int const bucket = bucket_of(error);
    shared_counts_.access()(bucket) += cells;
    shared_sums_.access()(bucket) += cells * error;
    if (cells > 1) {
      double const factor = cells * (cells - 1);
      Kokkos::atomic_add(&moments_(0), factor);
      Kokkos::atomic_add(&moments_(1), factor * error);
      Kokkos::atomic_add(&moments_(2), factor * error * error);
    }
    if (roughness > 0) {
      Kokkos::atomic_add(roughness_.data(), cells * roughness);
    }
    if (error > largest_(bucket)) {
      Kokkos::atomic_fetch_max(largest_.data() + bucket, error);
    }
  }

  /// The host calls this if a sampled field has walls or gaps that the sample may have missed.
  void note_walls_or_gaps() const { Kokkos::deep_copy(walls_or_gaps_, 1); }

  /// The errors that all ranks of the world have added.
  Errors errors(World world) const;

private:
  static constexpr int bucket_count = 1 << 15;

  /// The upper half of a float holds its sign, its exponent and 7 bits of its mantissa. As a bucket
  /// number, it rises with the value, and makes each bucket less than 1 % wide.
  static KOKKOS_FUNCTION int bucket_of(double error)
  {
    auto const upper_half = support::bit_cast<std::uint32_t>(static_cast<float>(error)) >> 16;
    return static_cast<int>(upper_half % bucket_count); // This drops the sign of -0.
  }

  using Buckets = support::Array<double>;
  using SharedBuckets =
      Kokkos::Experimental::ScatterView<double*, Buckets::array_layout, Buckets::device_type>;

  // On a device a ScatterView adds to the View that it was made from, and `contribute` into any
  // other View does nothing.
  Buckets counts_{"moda::app::error_counts", bucket_count};
  Buckets sums_{"moda::app::error_sums", bucket_count};
  /// Over a sample with weights w and errors e, these are the sums of w (w - 1) times 1, e and e².
  support::Array<double> moments_{"moda::app::error_moments", 3};
  support::Array<double> roughness_{"moda::app::error_roughness", 1};
  support::Array<int> walls_or_gaps_{"moda::app::error_walls_or_gaps", 1};
  SharedBuckets shared_counts_{counts_};
  SharedBuckets shared_sums_{sums_};
  Kokkos::View<double*, moda::MemorySpace, Kokkos::MemoryTraits<Kokkos::Atomic>> largest_{
      "moda::app::largest_errors", bucket_count};
};

/// Adds the error of each value in a list.
template <class Values>
void tally_differences(Values const& values, Values const& reference, ErrorTally const& tally)
{
  Kokkos::parallel_for(
      "moda::app::tally_differences", support::Range(0, values.size()),
      KOKKOS_LAMBDA(Index i) { tally.add(values(i), reference(i)); });
}

} // namespace miniapp

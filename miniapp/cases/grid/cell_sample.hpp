// Draws the cells from which a grid's errors are estimated.
//
// A few cells, as those behind a wall, may hold most of the error. The sample therefore favours the
// cells that lie far above the coarse depth, and each is weighted by the inverse of its chance.
// This is importance sampling.
#pragma once

#include "cases/common/errors.hpp"
#include "cases/grid/coarse_depths.hpp"

namespace miniapp {

/// Counts the cells that may be deep enough for their errors to count.
template <class Real>
Index count_deep_cells(Field<Real> const& tau)
{
  Real const* const depths = tau.data();
  Index deep_cells = 0;
  Kokkos::parallel_reduce(
      "moda::app::count_deep_cells", support::Range(0, tau.size()),
      KOKKOS_LAMBDA(Index i, Index & count) { count += depths[i] > least_counted_depth ? 1 : 0; },
      deep_cells);
  return deep_cells;
}

/// The cells among which the sample is drawn: one from each run of `stride` cells.
template <class Real>
struct Candidates {
  Cell size;
  Index stride;
  /// This is added to the number of a run before that is hashed.
  Index salt;
  Field<Real> tau;
  CoarseDepths<Real> coarse;

  Index runs() const { return volume(size) / stride; }

  /// The place of a run's candidate in the flattened grid. Every run needs it, deep or not, so it
  /// comes from the cheap Fibonacci hash: the multiples of the golden ratio spread evenly.
  KOKKOS_FUNCTION Index place(Index run) const
  {
    // The constant is 2^32 over the golden ratio. The product wraps around, which leaves the
    // fractional part of that multiple, in units of 2^-32.
    std::uint64_t const fraction =
        static_cast<std::uint32_t>(run + salt) * std::uint32_t{0x9E3779B9};
    return run * stride + static_cast<Index>((fraction * stride) >> 32);
  }

  KOKKOS_FUNCTION bool is_deep(Index place) const
  {
    return tau.data()[place] > least_counted_depth;
  }

  /// A guess at the cell's relative error. It is never zero, so that every cell has a chance.
  KOKKOS_FUNCTION double suspicion(Index place) const
  {
    auto const guess = support::max<double>(coarse(unflatten(size, place)), least_counted_depth);
    return support::max(tau.data()[place] / guess - 1, 1e-6);
  }
};

/// A cell belongs to every sample from some size on, so a sample can grow and keep its cells. The
/// size of a sample is the number of cells that it is expected to have.
struct DrawnCell {
  Cell cell;
  /// The cells of the grid that this candidate stands for.
  double stride;
  /// The candidate's chance to be in a sample is this times the sample's size, or else 1.
  double rate;
  /// The size from which the sample has this cell.
  double least_size;

  KOKKOS_FUNCTION bool is_in(Index sample_size) const
  {
    return least_size < static_cast<double>(sample_size);
  }

  /// The cells of the grid that this one stands for in a sample.
  KOKKOS_FUNCTION double weight_in(Index sample_size) const
  {
    return stride / support::min(rate * static_cast<double>(sample_size), 1.0);
  }
};

/// Returns the cells of the largest sample, in any order. `deep_cells` must not be zero.
/// Samples with different seeds are independent.
template <class Real>
Array<DrawnCell> draw_cells(Cell size, Field<Real> const& tau, CoarseDepths<Real> const& coarse,
                            Index deep_cells, Index largest_size, int seed)
{
  // The shift keeps the sum of the salt and the number of any run within an Index.
  auto const salt = static_cast<Index>(support::hash_bits(seed) >> 2);
  Index const deep_candidates = 16 * largest_size;
  Candidates<Real> const candidates{size, std::max<Index>(deep_cells / deep_candidates, 1), salt,
                                    tau, coarse};
  support::Range const runs(0, candidates.runs());

  double total_suspicion = 0;
  Kokkos::parallel_reduce(
      "moda::app::sum_suspicion", runs,
      KOKKOS_LAMBDA(Index run, double& sum) {
        Index const place = candidates.place(run);
        if (candidates.is_deep(place)) {
          sum += candidates.suspicion(place);
        }
      },
      total_suspicion);

  // Half the sample is spread evenly, and half by suspicion.
  auto const stride = static_cast<double>(candidates.stride);
  double const even_rate = stride / static_cast<double>(deep_cells) / 2;
  double const rate_by_suspicion = 1 / total_suspicion / 2;

  // The count scatters by its square root, so twice the expected one leaves ample room.
  Index const room = 2 * largest_size;
  auto const drawn = support::allocate<DrawnCell>({}, "moda::app::drawn_cells", room);
  Array<Index> const count("moda::app::drawn_count", 1);
  Kokkos::parallel_for(
      "moda::app::draw_cells", runs, KOKKOS_LAMBDA(Index run) {
        Index const place = candidates.place(run);
        if (!candidates.is_deep(place)) {
          return;
        }
        double const rate = even_rate + rate_by_suspicion * candidates.suspicion(place);
        // This random number decides from which size on the sample has the cell.
        double const from_0_to_1 = 0x1p-64 * static_cast<double>(support::hash_bits(~(run + salt)));
        double const least_size = from_0_to_1 / rate;
        if (least_size < static_cast<double>(largest_size)) {
          Index const slot = Kokkos::atomic_fetch_add(count.data(), Index{1});
          if (slot < room) {
            drawn(slot) = {unflatten(size, place), stride, rate, least_size};
          }
        }
      });
  return support::head(drawn, std::min(on_host(count)(0), room));
}

} // namespace miniapp

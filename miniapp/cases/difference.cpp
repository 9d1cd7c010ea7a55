// Reads both datasets into device memory, and takes their norms with Kokkos Kernels.
#include "cases/difference.hpp"

#include "cases/common/error_tally.hpp"
#include "cases/compared_field.hpp"
#include "system/machine.hpp"

#include <KokkosBlas1_axpby.hpp>
#include <KokkosBlas1_nrm1.hpp>
#include <KokkosBlas1_nrm2.hpp>
#include <KokkosBlas1_nrminf.hpp>
#include <KokkosBlas1_scal.hpp>

namespace miniapp {
namespace {

/// Two fields that are both zero do not differ.
double relative_norm(double of_difference, double of_reference)
{
  if (of_difference == 0) {
    return 0;
  }
  return of_difference / of_reference;
}

} // namespace

Difference difference(std::string const& result, std::string const& reference,
                      std::string const& dataset)
{
  ComparedField const in_a(result, dataset);
  ComparedField const in_b(reference, dataset);
  in_a.require_same_cells(in_b);
  require_memory(2 * sizeof(double) * in_a.size(), concat("comparing ", in_a.size(), " values"));

  // A mesh of one block may be compared with a grid, which has no leaves of its own.
  std::vector<bool> leaves = in_a.leaves();
  std::vector<bool> const leaves_of_b = in_b.leaves();
  if (leaves.empty()) {
    leaves = leaves_of_b;
  }
  require(leaves_of_b.empty() || leaves == leaves_of_b, result, " and ", reference,
          " have different leaves");
  auto const a = in_a.read(leaves);
  auto const b = in_b.read(leaves);

  Difference found;
  found.cells = static_cast<Index>(a.size());
  ErrorTally const tally{};
  tally_differences(a, b, tally);
  found.errors = tally.errors(World::alone());

  KokkosBlas::axpy(-1.0, b, a);
  Array<double> const& change = a; // From here on, a holds a - b.
  found.largest = KokkosBlas::nrminf(change);
  // In units of the largest value, squares neither overflow nor vanish.
  double const unit = std::max({found.largest, KokkosBlas::nrminf(b), 1e-300});
  KokkosBlas::scal(change, 1 / unit, change);
  KokkosBlas::scal(b, 1 / unit, b);
  found.l1 = relative_norm(KokkosBlas::nrm1(change), KokkosBlas::nrm1(b));
  found.l2 = relative_norm(KokkosBlas::nrm2(change), KokkosBlas::nrm2(b));
  found.linf = relative_norm(KokkosBlas::nrminf(change), KokkosBlas::nrminf(b));
  return found;
}

} // namespace miniapp

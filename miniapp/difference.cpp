#include "difference.hpp"

#include "errors.hpp"
#include "machine.hpp"
#include "read_field.hpp"

#include <KokkosBlas1_axpby.hpp>
#include <KokkosBlas1_nrm1.hpp>
#include <KokkosBlas1_nrm2.hpp>
#include <KokkosBlas1_nrminf.hpp>
#include <KokkosBlas1_scal.hpp>

namespace miniapp {
namespace {

Array<double> read_finite(moda::io::InputFile const& file, moda::io::Dataset const& dataset)
{
  Array<double> values("moda::app::compared", static_cast<Index>(count_of(dataset.shape)));
  read_field<double>(file, dataset, moda::io::Part::all_of(dataset), to_finite,
                     [&](Index first, Array<double> const& piece) {
                       Kokkos::deep_copy(Array<double>(values.data() + first, piece.size()), piece);
                     });
  return values;
}

double ratio(double part, double whole) { return part == 0 ? 0 : part / whole; }

} // namespace

Difference difference(std::string const& result, std::string const& reference,
                      std::string const& dataset)
{
  moda::io::InputFile const file_a(result);
  moda::io::InputFile const file_b(reference);
  auto const in_a = file_a.dataset(dataset);
  auto const in_b = file_b.dataset(dataset);
  require(in_a.shape == in_b.shape, dataset, " has shape ", tuple_text(in_a.shape), " in ", result,
          ", but ", tuple_text(in_b.shape), " in ", reference);
  require_memory(2 * sizeof(double) * count_of(in_a.shape), "comparing " + tuple_text(in_a.shape));
  auto const a = read_finite(file_a, in_a);
  auto const b = read_finite(file_b, in_b);

  ErrorTally const tally{};
  tally_differences(a, b, tally);
  Errors const errors = tally.errors(World::alone());
  KokkosBlas::axpy(-1.0, b, a);
  double const largest = KokkosBlas::nrminf(a);
  // In units of the largest value, squares neither overflow nor vanish.
  double const unit = std::max({largest, KokkosBlas::nrminf(b), 1e-300});
  KokkosBlas::scal(a, 1 / unit, a);
  KokkosBlas::scal(b, 1 / unit, b);
  return {static_cast<Index>(a.size()),
          ratio(KokkosBlas::nrm1(a), KokkosBlas::nrm1(b)),
          ratio(KokkosBlas::nrm2(a), KokkosBlas::nrm2(b)),
          ratio(KokkosBlas::nrminf(a), KokkosBlas::nrminf(b)),
          largest,
          errors};
}

} // namespace miniapp

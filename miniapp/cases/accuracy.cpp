// Decides whether a run measures its accuracy, and warns if that is poor.
#include "cases/accuracy.hpp"

#include "cases/common/error_tally.hpp"
#include "system/device.hpp"

namespace miniapp {
namespace {

/// Why this run does not measure its accuracy, or "".
std::string reason_to_omit(Request const& request, Description const& description)
{
  if (description.discretisation == Discretisation::particles) {
    return "particles have no method that is accurate enough to compare with";
  }
  if (request.method.method == moda::Method::shortest) {
    return "shortest is itself the reference";
  }
  if (request.accuracy == AccuracyCheck::off) {
    return "--accuracy on measures it against shortest";
  }
  return "";
}

/// Returns nothing if a rank lacks the memory. The depths are the result, and must not be lost for
/// want of room to compare them.
std::optional<Errors> compare(Case const& the_case, std::vector<int> const& bins, Coverage coverage)
{
  World const world = World::all();
  if (world.count(!has_room_for_more_views(the_case.bytes_to_compare(coverage))) != 0) {
    return std::nullopt;
  }
  ErrorTally const tally{};
  on_solving_ranks(the_case.description(),
                   [&] { the_case.tally_against_shortest(bins, coverage, tally); });
  return tally.errors(world);
}

/// An estimate should be right to within a third. That is in doubt if it is less than four standard
/// errors, as where a few cells behind a wall hold most of the error.
bool is_too_uncertain(Errors const& estimate)
{
  return 4 * estimate.uncertainty > estimate.mean / 3;
}

void warn_if_poor(Request const& request, Accuracy const& accuracy, Warnings& warnings)
{
  if (accuracy.errors.mean > most_tolerated_error) {
    warnings.add(concat("--method ", request.method.name,
                        formatted(" is %.3g %% off in the mean on this input, and %.3g %% in the "
                                  "worst hundredth of the cells; use --method shortest",
                                  100 * accuracy.errors.mean, 100 * accuracy.errors.p99)));
  }
}

} // namespace

Accuracy measure_accuracy(Request const& request, Case const& the_case,
                          std::vector<int> const& path_bins, Warnings& warnings)
{
  Accuracy accuracy;
  accuracy.omission = reason_to_omit(request, the_case.description());
  if (!accuracy.omission.empty()) {
    return accuracy;
  }
  show_progress("Measuring the accuracy");
  std::vector<int> bins;
  for (int bin = 0; bin < static_cast<int>(path_bins.size()); ++bin) {
    if (path_bins[bin] == bin) {
      bins.push_back(bin);
    }
  }

  Kokkos::Timer const timer;
  std::optional<Errors> estimate;
  if (the_case.suits_a_sample()) {
    estimate = compare(the_case, bins, Coverage::sample);
  }
  std::optional<Errors> exact;
  if (!estimate || (request.accuracy == AccuracyCheck::on && is_too_uncertain(*estimate))) {
    exact = compare(the_case, bins, Coverage::all_cells);
  }

  accuracy.seconds = World::all().most(timer.seconds());
  accuracy.errors = exact.value_or(estimate.value_or(Errors{}));
  accuracy.is_estimate = !exact;
  if (!exact && !estimate) {
    accuracy.omission = "there is too little memory";
    warnings.add("there is too little memory to measure the accuracy");
  } else if (accuracy.errors.cells == 0) {
    accuracy.omission = concat("no cell is deeper than ", least_counted_depth);
  }
  warn_if_poor(request, accuracy, warnings);
  return accuracy;
}

} // namespace miniapp

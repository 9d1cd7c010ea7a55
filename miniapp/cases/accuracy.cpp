// Decides whether a run measures its accuracy, and warns if that is poor.
#include "cases/accuracy.hpp"

#include "cases/common/error_tally.hpp"
#include "system/device.hpp"

namespace miniapp {
namespace {

/// Why this run does not measure its accuracy, or "".
std::string reason_to_omit(Request const& request)
{
  if (request.method.method == moda::Method::shortest) {
    return "shortest is itself the reference";
  }
  if (request.method.method == moda::Method::eikonal) {
    return "no other method is accurate enough to compare eikonal with";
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

/// Why an estimate may be off by more than a third, or "".
std::string reason_to_distrust(Errors const& estimate)
{
  constexpr double most_roughness = 0.05;
  if (estimate.roughness > most_roughness) {
    return "the opacity is noisy from cell to cell";
  }
  if (estimate.has_walls_or_gaps) {
    return "the opacity has walls or gaps of only one or two cells";
  }
  if (estimate.rests_on_few_cells()) {
    return "a few cells hold most of the error";
  }
  return "";
}

/// A funnel or a hole may spoil the depth of a small region, which the mean does not show.
void warn_if_poor(Request const& request, Description const& description, Errors const& errors,
                  Warnings& warnings)
{
  constexpr double most_mean = 0.1;
  constexpr double most_p99 = 0.25;
  if (errors.mean > most_mean || errors.p99 > most_p99) {
    bool const has_cells = description.discretisation != Discretisation::particles;
    char const* const caveat =
        description.has_estimated_density() ? ", though the estimated density biases it low" : "";
    warnings.add(
        concat("--method ", request.method.name,
               formatted(" is %.3g %% off in the mean on this input, and over %.3g %% in the "
                         "worst hundredth of the %s; use --method shortest",
                         100 * errors.mean, 100 * errors.p99, has_cells ? "cells" : "particles"),
               caveat));
  }
}

} // namespace

Accuracy measure_accuracy(Request const& request, Case const& the_case,
                          std::vector<int> const& path_bins, Warnings& warnings)
{
  Accuracy accuracy;
  accuracy.omission = reason_to_omit(request);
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

  accuracy.memory_before = peak_memory_so_far();
  Kokkos::Timer const timer;
  std::optional<Errors> estimate;
  if (the_case.suits_a_sample()) {
    estimate = compare(the_case, bins, Coverage::sample);
  }
  std::string const doubt = estimate ? reason_to_distrust(*estimate) : "";
  std::optional<Errors> exact;
  if (!estimate || (request.accuracy == AccuracyCheck::on && !doubt.empty())) {
    exact = compare(the_case, bins, Coverage::all_cells);
  }

  accuracy.seconds = World::all().most(timer.seconds());
  accuracy.errors = exact.value_or(estimate.value_or(Errors{}));
  accuracy.is_estimate = !exact;
  if (!exact && !estimate) {
    accuracy.omission = "there is too little memory";
    warnings.add("there is too little memory to measure the accuracy");
  } else if (accuracy.errors.cells == 0) {
    accuracy.omission = concat("no depth exceeds ", least_counted_depth);
  } else if (!exact && !doubt.empty()) {
    warnings.add(concat("the estimate of accuracy may be far off, since ", doubt,
                        "; --accuracy exact compares every cell, and needs more memory"));
  }
  warn_if_poor(request, the_case.description(), accuracy.errors, warnings);
  if (the_case.description().has_long_cells && accuracy.errors.cells != 0) {
    warnings.add("the cells are more than four times as long as they are wide, so shortest is too "
                 "deep as well, often by 5 to 15 %, and the accuracy does not show that; --method "
                 "eikonal has no such error");
  }
  return accuracy;
}

} // namespace miniapp

// The report of a run as it appears on a terminal.
#include "report/publish.hpp"

#include "options/tuning_values.hpp"
#include "report/performance_model.hpp"
#include "report/stage_tables.hpp"
#include "system/processors.hpp"
#include "system/runtime.hpp"

#include <set>

namespace miniapp {
namespace {

std::string row(char const* heading, std::string const& text)
{
  return formatted("%-16s %s\n", heading, text.c_str());
}

bool has_particles(Report const& report)
{
  return report.description.discretisation == Discretisation::particles;
}

/// What the report counts its figures by.
char const* item_name(Report const& report) { return has_particles(report) ? "particle" : "cell"; }

/// A result can be consistent with its method and still far from the true depth, so the two are
/// told apart.
std::string accuracy_text(Report const& report)
{
  Measurement const& measurement = report.measurement;
  Errors const& exact = measurement.summary.errors;
  Accuracy const& accuracy = measurement.accuracy;
  if (measurement.has_checked_errors()) {
    return formatted("accurate to %.3g %% in the mean, against the exact depth", 100 * exact.mean);
  }
  if (exact.cells != 0) {
    return formatted(
        "not checked: the mean error is %.3g %%, but no bound of %.0f %% or less holds "
        "for this size and method",
        100 * exact.mean, 100 * most_telling_bound);
  }
  if (accuracy.errors.cells != 0) {
    return formatted(
        "accurate to %s%.3g %% in the mean and %.3g %% in 99 of 100 %ss, against shortest",
        accuracy.is_estimate ? "about " : "", 100 * accuracy.errors.mean, 100 * accuracy.errors.p99,
        item_name(report));
  }
  return "not checked: " + accuracy.omission;
}

/// Claims no more than the checks of this method show.
char const* consistency_text(Report const& report)
{
  if (has_particles(report)) {
    return "consistent with the opacity, along paths that escape";
  }
  if (report.request.method.rays == moda::Rays::global) {
    return "consistent with the boundary; interpolated depths have no other check";
  }
  return "consistent with the opacity and the rules of the method";
}

std::string verdict_rows(Report const& report)
{
  std::string text =
      row("Figure of merit",
          formatted("%.4g million %ss/s", report.cells_per_second() / 1e6, item_name(report)));
  if (report.measurement.verified()) {
    text += row("Verification", "passed");
    text += row("Depths", consistency_text(report));
  } else {
    text += row("Verification", "FAILED: " + join(report.measurement.faults, "; "));
  }
  return text + row("Accuracy", accuracy_text(report));
}

std::string problem_rows(Report const& report)
{
  Description const& description = report.description;
  std::string name = report.request.name();
  if (!description.dataset.empty()) {
    name += " " + description.dataset;
  }
  std::string size = join(description.shape, " x ") + " cells";
  if (has_particles(report)) {
    size = concat(description.cells, " particles in ", report.measurement.leaves, " leaves, ",
                  description.particle_axes, "D");
  }
  if (description.mesh) {
    size = concat(description.cells, " leaf cells in ",
                  counted(static_cast<Index>(description.mesh->geometry.blocks.size()), "block"),
                  " on ", counted(description.mesh->levels(), "level"));
  }
  std::string text =
      row("Problem", concat(name, ", ", size, ", ", report.precision(), " precision"));
  if (!description.format.empty()) {
    text += row("Format", description.format + ", from " +
                              counted(static_cast<Index>(description.sources.size()), "file"));
  }
  if (description.units) {
    text += row("Units", formatted("%.6g cm and %.6g g/cm^3", description.units->length,
                                   description.units->density));
  }
  if (!description.estimated.empty()) {
    text += row("Estimated", join(description.estimated) + ", from the neighbours");
  }
  return text;
}

std::string method_rows(Report const& report)
{
  std::string method(report.request.method.name);
  if (report.description.options.paper) {
    method += " as published";
  }
  return row("Method", concat(method, " on ", this_build().backend, ", ",
                              counted(report.placement.threads, "thread"))) +
         row("Implementation", report.implementation() + ", " + counted(report.lanes(), "lane"));
}

std::string rank_rows(Report const& report)
{
  if (!report.measurement.timing.communication) {
    return "";
  }
  Communication const& sent = *report.measurement.timing.communication;
  std::string ranks = concat(report.placement.ranks);
  if (report.description.decomposition == Decomposition::gather) {
    ranks += concat(", gathered onto ", report.request.solver_ranks);
  } else if (report.request.method.has(MethodInfo::shell_search)) {
    ranks +=
        concat(" with halos, searching up to ", report.description.options.max_radius, " cells");
  } else {
    ranks += " with halos";
  }
  return row("Ranks", ranks) +
         row("Communication", concat(formatted("%.4g s, ", sent.seconds), sent.rounds,
                                     " exchanges, ", bytes_text(static_cast<double>(sent.bytes)),
                                     formatted("; imbalance %.2f", sent.imbalance)));
}

std::string tuning_row(Report const& report)
{
  if (report.request.tuning.empty()) {
    return "";
  }
  return row("Tuning", tuning_text(report.request.tuning));
}

/// A line has room for a few ranks, and the JSON has them all.
std::string first_few(std::vector<std::string> texts)
{
  constexpr std::size_t most = 8;
  if (texts.size() > most) {
    texts.resize(most);
    texts.emplace_back("...");
  }
  return join(texts, " | ");
}

std::string placement_rows(Placement const& placement)
{
  std::vector<std::string> processors;
  std::vector<std::string> devices;
  for (RankPlace const& place : placement.places) {
    Processors of_rank;
    for (std::string const& of_thread : place.processors) {
      of_rank.merge(to_processors(of_thread));
    }
    processors.push_back(processors_text(of_rank));
    if (place.device) {
      devices.push_back(place.device->id);
    }
  }
  std::string line = first_few(processors);
  if (placement.moved_threads) {
    line += "; the ranks had bound their threads to the same ones, and were moved apart";
  }
  std::string text = row("Processors", line);
  if (std::optional<Device> const& device = placement.places.front().device) {
    text += row("Device", concat(device->name, ", ", bytes_text(device->memory_bytes), ": ",
                                 first_few(devices)));
  }
  return text;
}

std::string bin_rows(Report const& report)
{
  Measurement const& measurement = report.measurement;
  std::string text;
  if (report.description.bins > 1) {
    std::set const with_own_paths(measurement.path_bins.begin(), measurement.path_bins.end());
    std::string bins = concat(report.description.bins);
    if (with_own_paths.size() < measurement.path_bins.size()) {
      bins += ", along the paths of " + join(with_own_paths);
    }
    text += row("Bins", bins);
  }
  if (measurement.added_errors.cells != 0) {
    text += row("Added error", errors_text(measurement.added_errors));
  }
  std::vector<std::string> radii;
  for (double const radius : measurement.summary.neutrinospheres) {
    radii.push_back(formatted("%.4g", radius));
  }
  if (!radii.empty()) {
    text += row("Neutrinosphere", "tau = 2/3 at a mean radius of " + join(radii));
  }
  return text;
}

std::string timing_rows(Report const& report)
{
  Timing const& timing = report.measurement.timing;
  Ceilings const ceilings = ceilings_of(report);
  return row("Timing", formatted("median of %d, from %.4g to %.4g s", report.request.repeat,
                                 timing.solve.least, timing.solve.most)) +
         row("One pass", formatted("%.4g s to read kappa and write tau, %.3g GB/s",
                                   timing.pass_seconds, 1e-9 * ceilings.bytes_per_second)) +
         row("Bare shell", formatted("%.3g billion loads/s", 1e-9 * ceilings.loads_per_second)) +
         row("Empty kernel", formatted("%.2g us to launch, and %.2g us more to wait for it",
                                       1e6 * ceilings.seconds_per_launch,
                                       1e6 * ceilings.seconds_per_synchronisation));
}

std::string depth_rows(Report const& report)
{
  Measurement const& measurement = report.measurement;
  auto const percent = [&](Index count) {
    return 100 * static_cast<double>(count) / static_cast<double>(report.description.cells);
  };
  std::string shares = formatted("%.1f %% escape", percent(measurement.escape_cells));
  if (report.request.method.has(MethodInfo::shell_search)) {
    shares += formatted(", %.1f %% were blocked", percent(measurement.blocked_cells));
  }
  std::string text = row(has_particles(report) ? "Particles" : "Cells", shares);
  text += row("Largest depth", formatted("%.6g", measurement.summary.deepest));
  if (measurement.summary.errors.cells != 0) {
    std::string errors = errors_text(measurement.summary.errors);
    if (measurement.has_checked_errors()) {
      errors += formatted("; the mean may reach %.3g %%", 100 * measurement.error_bound);
    }
    text += row("Error", errors);
  }
  if (measurement.accuracy.errors.cells != 0) {
    text += row("Against shortest", errors_text(measurement.accuracy.errors));
  }
  return text;
}

std::string memory_text(Report const& report, Index peak)
{
  auto const bytes = static_cast<double>(peak);
  if (report.placement.ranks > 1) {
    return bytes_text(bytes) + " on a rank";
  }
  double const each = bytes / static_cast<double>(report.description.cells);
  return bytes_text(bytes) + formatted(", %.1f bytes a %s", each, item_name(report));
}

std::string memory_rows(Report const& report, PeakMemory peak)
{
  std::string text = row("Peak memory", memory_text(report, peak.host));
  if (report.placement.places.front().device) {
    text += row("Device memory", memory_text(report, peak.device));
  }
  return text;
}

} // namespace

std::string errors_text(Errors const& errors)
{
  return formatted("mean %.3g %%, 99th percentile %.3g %%, max %.3g %%", 100 * errors.mean,
                   100 * errors.p99, 100 * errors.max);
}

std::string report_text(Report const& report, PeakMemory peak_memory)
{
  std::string text =
      verdict_rows(report) + '\n' + time_table(report) + '\n' + count_table(report) + '\n';
  text += problem_rows(report);
  text += method_rows(report);
  text += tuning_row(report);
  text += rank_rows(report);
  text += placement_rows(report.placement);
  text += bin_rows(report);
  text += timing_rows(report);
  text += depth_rows(report);
  text += memory_rows(report, peak_memory);
  text += row("Checksum", report.checksum());
  if (!report.request.output.empty()) {
    text += row("Output", report.request.output);
  }
  return text;
}

} // namespace miniapp

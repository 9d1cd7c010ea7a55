#include "report.hpp"

#include "performance_model.hpp"
#include "runtime.hpp"
#include "terminal.hpp"

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <set>

namespace miniapp {
namespace {

std::string row(char const* heading, std::string const& text)
{
  return formatted("%-16s %s\n", heading, text.c_str());
}

std::string stage_table(Report const& report)
{
  auto const line = [&](std::string const& name, double seconds, double bytes) {
    return formatted("%-20s %10.4f %6.1f %% %8.1f %11.2f %8.0f %%\n", name.c_str(), seconds,
                     100 * seconds / report.seconds.median, seconds / report.pass_seconds, bytes,
                     100 * share_of_bandwidth(report, bytes, seconds));
  };
  std::string text = formatted("%-20s %10s %8s %8s %11s %10s\n", "Stage", "Seconds", "Share",
                               "Passes", "Bytes/cell", "Bandwidth");
  double all_bytes = 0;
  for (StageReport const& stage : report.stages) {
    double const bytes = least_traffic(report, stage.name);
    text += line(stage.name, stage.seconds, bytes);
    all_bytes += bytes;
  }
  return text + line("whole solve", report.seconds.median, all_bytes);
}

std::string rank_rows(Report const& report)
{
  Settings const& s = report.settings;
  if (!report.communication) {
    return "";
  }
  Communication const& c = *report.communication;
  return row("Ranks", concat(report.ranks, s.decomposition == Decomposition::gather
                                               ? concat(", gathered onto ", s.solver_ranks)
                                           : s.method == Method::moda
                                               ? concat(" with halos, searching up to ",
                                                        s.options.max_radius, " cells")
                                               : " with halos")) +
         row("Communication", formatted("%.4g s, ", c.seconds) + concat(c.rounds, " rounds, ") +
                                  bytes_text(static_cast<double>(c.bytes)) +
                                  formatted("; imbalance %.2f", c.imbalance));
}

std::string bin_rows(Report const& report)
{
  std::set const paths(report.path_bins.begin(), report.path_bins.end());
  std::string text;
  if (report.bins > 1) {
    text += row("Bins", concat(report.bins, static_cast<int>(paths.size()) < report.bins
                                                ? ", along the paths of " + join(paths)
                                                : ""));
  }
  if (report.added_errors.cells != 0) {
    text += row("Added error", errors_text(report.added_errors));
  }
  std::vector<std::string> radii;
  for (double const radius : report.neutrinospheres) {
    radii.push_back(formatted("%.4g", radius));
  }
  return radii.empty()
             ? text
             : text + row("Neutrinosphere", "tau = 2/3 at a mean radius of " + join(radii));
}

} // namespace

std::string Report::checksum_text() const { return formatted("%016" PRIx64, checksum); }

void Report::set_bins(Index count)
{
  require(count <= moda::most_bins, settings.input, " has ", count, " bins, and the limit is ",
          moda::most_bins);
  bins = static_cast<int>(count);
}

void Report::take_density_as_opacity()
{
  Settings& s = settings;
  require(s.quantity == Quantity::density || !s.quantity_given, s.source(),
          " has no values named kappa; name them with --columns kappa=, or use --quantity density");
  if (s.quantity != Quantity::density) {
    warn(concat(s.source(), " has no opacity, so it is taken as the density times ", s.scale,
                "; set that with --scale, or give --energy"));
  }
  s.quantity = Quantity::density;
}

double radius_of_ball(double volume, int dim)
{
  return std::pow(volume / (dim == 3   ? 4.18879020478639
                            : dim == 2 ? 3.14159265358979
                                       : 2),
                  1.0 / dim);
}

void Report::hold_to(std::optional<Errors> const& measured, double bound)
{
  errors = measured;
  error_bound = bound;
  if (errors && !(errors->mean <= bound)) {
    faults.push_back(formatted("the mean error of %.3g %% is above its bound of %.3g %%",
                               100 * errors->mean, 100 * bound));
  }
}

void Report::warn(std::string const& text)
{
  show_warning(text);
  warnings.push_back(text);
}

Timing timing_of(std::vector<double> seconds)
{
  std::sort(seconds.begin(), seconds.end());
  std::size_t const count = seconds.size();
  return {seconds.front(), (seconds[(count - 1) / 2] + seconds[count / 2]) / 2, seconds.back()};
}

std::string errors_text(Errors const& errors)
{
  return formatted("mean %.3g %%, 99th percentile %.3g %%, max %.3g %%", 100 * errors.mean,
                   100 * errors.p99, 100 * errors.max);
}

std::string report_text(Report const& report)
{
  Settings const& s = report.settings;
  auto const cells = static_cast<double>(report.cells);
  auto const share = [&](Index count) { return 100 * static_cast<double>(count) / cells; };
  auto const memory = static_cast<double>(report.peak_memory_bytes);

  char const* const item = report.leaves != 0 ? "particle" : "cell";

  std::string text =
      row("Figure of merit",
          formatted("%.4g million %ss/s", report.cells_per_second() / 1e6, item)) +
      row("Verification", report.verified() ? "passed" : "FAILED: " + join(report.faults, "; ")) +
      '\n' + stage_table(report) + '\n';
  text += row("Problem", concat(s.source(), s.dataset.empty() ? "" : " " + s.dataset, ", ",
                                report.leaves != 0 ? concat(report.cells, " particles in ",
                                                            report.leaves, " leaves, ")
                                                   : join(report.shape, " x ") + " cells, ",
                                report.precision(), " precision"));
  if (!report.estimated.empty()) {
    text += row("Estimated", join(report.estimated) + ", from the neighbours");
  }
  text += row("Method", concat(entry(s.method).name, s.options.paper ? " as published" : "", " on ",
                               this_build().backend, ", ", report.threads,
                               report.threads == 1 ? " thread" : " threads"));
  text += rank_rows(report) + bin_rows(report);
  text += row("Timing", formatted("median of %d, from %.4g to %.4g s", s.repeat,
                                  report.seconds.least, report.seconds.most));
  text += row("One pass",
              formatted("%.4g s to read kappa and write tau, %.3g GB/s", report.pass_seconds,
                        2e-9 * report.bytes * cells / report.pass_seconds));
  text += row(report.leaves != 0 ? "Particles" : "Cells",
              formatted("%.1f %% escape", share(report.escape_cells)) +
                  (s.method == Method::moda
                       ? formatted(", %.1f %% were blocked", share(report.blocked_cells))
                       : ""));
  text += row("Largest depth", formatted("%.6g", report.deepest));
  if (report.errors) {
    text += row("Error", errors_text(*report.errors) +
                             formatted("; the mean may reach %.3g %%", 100 * report.error_bound));
  }
  text += row("Peak memory",
              bytes_text(memory) + (report.ranks > 1
                                        ? " on a rank"
                                        : formatted(", %.1f bytes a %s", memory / cells, item)));
  text += row("Checksum", report.checksum_text());
  return s.output.empty() ? text : text + row("Output", s.output);
}

} // namespace miniapp

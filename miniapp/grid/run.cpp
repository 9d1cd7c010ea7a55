#include "grid/run.hpp"

#include "destinations.hpp"
#include "grid/input.hpp"
#include "grid/output.hpp"
#include "grid/verification.hpp"
#include "machine.hpp"
#include "problems/on_grid.hpp"
#include "read_field.hpp"
#include "terminal.hpp"
#include "timing.hpp"

#include <moda/moda.hpp>

namespace miniapp {
namespace {

void require_room(Report const& report, GridDescription const& description)
{
  Settings const& s = report.settings;
  double const cells = count_of(description.shape);
  auto const extents = description.geometry().extents;
  double const rows = cells / static_cast<double>(extents[2]);
  // kappa, tau, a mask, a successor and a few bits for each cell; the solver pads its rows.
  bool const masked = s.generated() ? !s.escape_layer : !s.escape_mask.empty();
  double bytes = cells * (2 * report.bytes + (masked ? 2.6 : 1.6)) + rows * 48;
  if (s.method == Method::local_rays || s.method == Method::shared_rays) {
    bytes += 2 * report.bytes *
                 count_of({extents[0] > 1 ? extents[0] + 4 : 1, extents[1] + 4, extents[2] + 36}) -
             cells;
  }
  std::string const what = concat("a grid of ", join(description.shape, " x "), " cells in ",
                                  report.precision(), " precision");
  // A device refuses an allocation itself, whereas a host may grant it and kill the process later.
  if (!moda::detail::on_device) {
    require_memory(bytes, what);
  }
  require(rows < 0x1p31 && *std::max_element(extents.begin(), extents.end()) <= 1 << 29, what,
          " is past the limits of 2^29 cells on an axis and 2^31 rows");
}

template <class Real>
void solve(Report& report, GridResult<Real> const& result)
{
  Method const method = report.settings.method;
  if (!entry(method).rays) {
    moda::GridSolver<Real, 3> solver({}, result.grid.geometry, result.options);
    time_solves(report, solver, result.grid.kappa, result.tau);
    report.faults = result.check_chains(solver.successors());
    return;
  }
  auto const rays = method == Method::local_rays    ? moda::Rays::local
                    : method == Method::shared_rays ? moda::Rays::local_shared
                                                    : moda::Rays::global;
  moda::RaySolver<Real, 3> solver({}, result.grid.geometry, rays, result.options);
  time_solves(report, solver, result.grid.kappa, result.tau);
  if (rays != moda::Rays::global) {
    report.faults = result.check_rays();
  }
}

template <class Real>
void assess(Report& report, GridResult<Real> const& result)
{
  Settings const& s = report.settings;
  Faults const faults = result.check_depths();
  report.faults.insert(report.faults.begin(), faults.begin(), faults.end());
  report.checksum = result.checksum();
  report.deepest = result.deepest();
  if (s.generated()) {
    report.hold_to(measure_errors(s, result.grid, result.tau), error_bound(s));
  } else if (double const edges = result.depth_of_edges();
             edges > std::max(s.options.tau_boundary, std::min(1.0, 0.1 * report.deepest)) &&
             report.escape_cells != report.cells) {
    report.warn(formatted("the edges are opaque: matter as in some escape cells would give half "
                          "the box a depth of %.3g, so tau is too low unless nothing lies beyond "
                          "them; use a larger box, or --mirror for a symmetry plane",
                          edges));
  }
  if (report.escape_cells == report.cells) {
    report.warn("every cell escapes; use a thinner escape layer or a larger grid");
  }
}

template <class Real>
void run_in(Report& report, GridDescription const& description, moda::io::InputFile const* file)
{
  Settings const& s = report.settings;
  report.bytes = sizeof(Real);
  require_room(report, description);
  show_progress(file != nullptr ? "Reading " + s.input : "Generating " + s.source());
  auto const grid = file != nullptr ? read_grid<Real>(*file, s, description)
                                    : generate_problem<Real>(s, description);
  GridResult<Real> const result{grid, make_field<Real>("moda::app::tau", grid.geometry), s.options};
  report.shape = description.shape;
  report.cells = volume(grid.size());
  report.geometry = description.named_values();
  report.pass_seconds = time_one_pass(grid.kappa.data(), result.tau.data(), report.cells);
  solve(report, result);
  assess(report, result);
  if (!s.output.empty()) {
    show_progress("Writing " + s.output);
    write_grid(report, description, grid, result.tau);
  }
}

} // namespace

void run_grid(Report& report)
{
  Settings& s = report.settings;
  std::optional<moda::io::InputFile> file;
  GridDescription description;
  bool single = true;
  if (s.generated()) {
    description = describe_problem(s);
  } else {
    auto const dataset = choose_dataset(file.emplace(s.input), s);
    s.dataset = dataset.path;
    for (auto const& name : {s.dataset, s.escape_mask}) {
      if (!name.empty()) {
        require_safe_outputs({s.output, s.json}, file->sources(file->dataset(name)));
      }
    }
    single = dataset.single_precision;
    description = describe_dataset(*file, dataset, report);
  }
  single = s.precision == Precision::automatic ? single : s.precision == Precision::single;
  (single ? run_in<float> : run_in<double>)(report, description, file ? &*file : nullptr);
}

} // namespace miniapp

#include "grid/run.hpp"

#include "destinations.hpp"
#include "grid/input.hpp"
#include "grid/on_ranks.hpp"
#include "grid/output.hpp"
#include "grid/solvers.hpp"
#include "grid/summary.hpp"
#include "machine.hpp"
#include "problems/on_grid.hpp"
#include "read_field.hpp"
#include "terminal.hpp"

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
  int const fields =
      2 * report.bins + (report.bins > 1 ? 1 : 0) + (s.method == Method::eikonal ? 1 : 0);
  double bytes = cells * (fields * report.bytes + (masked ? 2.6 : 1.6)) + rows * 48;
  if (s.method == Method::local_rays || s.method == Method::shared_rays) {
    bytes += 2 * report.bytes *
                 count_of({extents[0] > 1 ? extents[0] + 4 : 1, extents[1] + 4, extents[2] + 36}) -
             cells;
  }
  // A solver rank holds the whole grid, so with few nodes this is too low; allocation then fails.
  bytes *= static_cast<double>(report.ranks_on_node) / report.ranks *
           (s.decomposition == Decomposition::gather && World::all().launched() ? 3 : 1);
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
void run_in(Report& report, GridDescription const& description, moda::io::InputFile const* file)
{
  Settings const& s = report.settings;
  World const world = World::all();
  report.bytes = sizeof(Real);
  world.together([&] { require_room(report, description); });
  show_progress(file != nullptr ? "Reading " + s.input : "Generating " + s.source());
  GridCase<Real> grid{{description.geometry()}, {}};
  Bins<Real> tau;
  world.together([&] {
    if constexpr (with_mpi) {
      if (world.launched()) {
        share_grid(grid, s);
      }
    }
    grid.kappa = grid.template make_bins<Real>("moda::app::kappa", report.bins);
    file != nullptr ? read_grid(*file, s, description, grid) : generate_problem(s, grid);
    tau = grid.template make_bins<Real>("moda::app::tau", report.bins);
  });
  report.shape = description.shape;
  report.cells = volume(grid.whole());
  report.geometry = description.named_values();
  report.pass_seconds = time_one_pass(grid.kappa.data(), tau.data(), volume(grid.size()));

  std::unique_ptr<AnySolver<Real>> solver;
  if (!world.launched()) {
    solver = make_solver<Real>(grid, s);
    solve_and_check(report, *solver, grid, tau);
  } else if constexpr (with_mpi) {
    solve_on_ranks(report, grid, tau);
  }
  summarise(report, grid, tau);
  if (!s.output.empty()) {
    show_progress("Writing " + s.output);
    write_grid(report, description, grid, tau, solver.get());
  }
}

} // namespace

void run_grid(Report& report)
{
  Settings& s = report.settings;
  std::optional<moda::io::InputFile> file;
  GridDescription description;
  bool single = true;
  World::all().together([&] {
    if (s.generated()) {
      description = describe_problem(s);
      return;
    }
    auto const dataset = choose_dataset(file.emplace(s.input), s);
    s.dataset = dataset.path;
    for (auto const& name : {s.dataset, s.escape_mask, s.ye_dataset}) {
      if (!name.empty()) {
        require_safe_outputs({s.output, s.json}, file->sources(file->dataset(name)));
      }
    }
    single = dataset.single_precision;
    description = describe_dataset(*file, dataset, report);
  });
  single = s.precision == Precision::automatic ? single : s.precision == Precision::single;
  (single ? run_in<float> : run_in<double>)(report, description, file ? &*file : nullptr);
}

} // namespace miniapp

#include "particles/run.hpp"

#include "machine.hpp"
#include "particles/output.hpp"
#include "particles/verification.hpp"
#include "problems/on_particles.hpp"
#include "problems/position.hpp"
#include "timing.hpp"

namespace miniapp {
namespace {

template <class Real>
void summarise(Report& report, Array<Real> const& tau)
{
  auto const depths = on_host(tau);
  for (std::size_t i = 0; i < depths.size(); ++i) {
    report.checksum += mixed(moda::detail::bit_cast<std::uint64_t>(double{depths(i)}) + mixed(i));
    report.deepest = std::max<double>(depths(i), report.deepest);
  }
}

template <class Real>
void run_in(Report& report, Snapshot const* snapshot)
{
  Settings const& s = report.settings;
  report.bytes = sizeof(Real);
  report.cells = snapshot != nullptr ? static_cast<Index>(snapshot->kept.size()) : s.particles;
  report.shape = {snapshot != nullptr ? snapshot->size() : s.particles};
  if (!moda::detail::on_device) {
    double const values = 20 + 100.0 / s.options.leaf_size;
    require_memory(static_cast<double>(report.cells) * values * sizeof(Real),
                   concat(report.cells, " particles in ", report.precision(), " precision"));
  }
  auto const made =
      snapshot != nullptr ? prepare_particles<Real>(*snapshot, report) : generate_particles<Real>(s);
  Array<Real> const tau("moda::app::tau", report.cells);
  report.pass_seconds = time_one_pass(made.kappa.data(), tau.data(), report.cells);

  moda::TreeSolver<Real> solver({}, s.options);
  time_solves(report, solver, made.particles(), made.kappa, tau);
  report.leaves = solver.statistics().leaves;
  report.geometry = {{"particles", report.cells},
                     {"dim", Index{made.positions.extent_int(1)}},
                     {"leaves", report.leaves},
                     {"format", snapshot != nullptr ? snapshot->format : "generated"}};
  report.faults = check_particles(made, tau, solver.paths(), s.options.tau_boundary);
  summarise(report, tau);
  if (s.generated()) {
    report.hold_to(measure_errors(s, made, tau), particle_error_bound(s));
  }
  if (!s.output.empty()) {
    show_progress("Writing " + s.output);
    write_particles(report, snapshot, made, tau, solver);
  }
}

} // namespace

bool run_particles(Report& report)
{
  Settings const& s = report.settings;
  show_progress(s.generated() ? "Generating " + s.source() : "Reading " + s.input);
  auto const snapshot = s.generated() ? std::nullopt : read_particles(report);
  bool const particles = snapshot || s.particles != 0;
  refuse_options_for(particles ? Domain::grid : Domain::particles, s);
  if (!particles) {
    return false;
  }
  // Our own results keep their positions in double precision, whatever they were solved in.
  bool const own_single = !snapshot || (snapshot->columns.at("kappa").single_precision &&
                                        (snapshot->columns.at("x").single_precision ||
                                         snapshot->format == "moda"));
  bool const single = s.precision == Precision::automatic ? own_single : s.precision == Precision::single;
  (single ? run_in<float> : run_in<double>)(report, snapshot ? &*snapshot : nullptr);
  return true;
}

} // namespace miniapp

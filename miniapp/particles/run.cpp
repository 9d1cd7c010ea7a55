#include "particles/run.hpp"

#include "machine.hpp"
#include "particles/output.hpp"
#include "particles/solving.hpp"
#include "problems/on_particles.hpp"
#include "problems/position.hpp"
#include "terminal.hpp"
#include "timing.hpp"
#include "world.hpp"

namespace miniapp {
namespace {

template <class Real>
void summarise(Report& report, ParticleBins<Real> const& tau)
{
  Settings const& s = report.settings;
  auto const depths = on_host(tau);
  for (int bin = 0; bin < report.bins; ++bin) {
    double trapped = 0;
    for (Index i = 0; i < report.cells; ++i) {
      double const depth = depths(bin, i);
      report.checksum +=
          mixed(moda::detail::bit_cast<std::uint64_t>(depth) + mixed(bin * report.cells + i));
      report.deepest = std::max(depth, report.deepest);
      trapped += depth > surface_depth ? 1 : 0;
    }
    // Only Sobol points stand for a known volume.
    if (s.generated() && s.has_neutrinosphere() && entry(s.problem).particles == 0) {
      auto const dim = static_cast<int>(s.n.size());
      double const box = 2 * (s.profile.empty() ? entry(s.problem).half_box : s.radius);
      report.neutrinospheres.push_back(
          box * radius_of_ball(trapped / static_cast<double>(report.cells), dim));
    }
  }
}

template <class Real>
void run_particles_in(Report& report, Snapshot const* snapshot)
{
  Settings const& s = report.settings;
  World const world = World::all();
  report.bytes = sizeof(Real);
  report.cells = snapshot != nullptr ? static_cast<Index>(snapshot->kept.size()) : s.particles;
  report.shape = {snapshot != nullptr ? snapshot->size() : s.particles};
  world.together([&] {
    double const values =
        (4 + 2 * report.bins) * report.ranks_on_node + 14 + 100.0 / s.options.leaf_size;
    require_memory(
        moda::detail::on_device ? 0 : static_cast<double>(report.cells) * values * sizeof(Real),
        concat("a set of ", report.cells, " particles in ", report.precision(), " precision"));
  });
  ParticleCase<Real> made;
  ParticleBins<Real> tau;
  world.together([&] {
    made = snapshot != nullptr ? prepare_particles<Real>(*snapshot, report)
                               : generate_particles<Real>(s);
    tau = ParticleBins<Real>("moda::app::tau", report.bins, report.cells);
  });
  report.pass_seconds = time_one_pass(made.kappa.data(), tau.data(), report.cells);

  moda::TreeSolver<Real> solver({}, s.options);
  solve_particles(report, solver, made, tau);
  report.geometry = {{"particles", report.cells},
                     {"dim", Index{made.positions.extent_int(1)}},
                     {"leaves", report.leaves},
                     {"format", snapshot != nullptr ? snapshot->format : "generated"}};
  summarise(report, tau);
  if (s.generated()) {
    report.hold_to(measure_errors(s, made, bin_of(tau, 0)), particle_error_bound(s));
  }
  world.together([&] {
    if (!s.output.empty() && world.rank() == 0) {
      show_progress("Writing " + s.output);
      write_particles(report, snapshot, made, tau,
                      world.size() == 1 && report.bins == 1 ? &solver : nullptr);
    }
  });
}

} // namespace

bool run_particles(Report& report)
{
  Settings& s = report.settings;
  show_progress(s.generated() ? "Generating " + s.source() : "Reading " + s.input);
  std::optional<Snapshot> snapshot;
  World::all().together([&] { snapshot = s.generated() ? std::nullopt : read_particles(report); });
  bool const particles = snapshot || s.particles != 0;
  refuse_options_for(particles ? Domain::grid : Domain::particles, s);
  if (!particles) {
    return false;
  }
  choose_decomposition(s, Domain::particles, World::all().launched());
  // Our own results keep their positions in double precision, whatever they were solved in.
  bool const own_single =
      !snapshot || (snapshot->columns.at("kappa").single_precision &&
                    (snapshot->columns.at("x").single_precision || snapshot->format == "moda"));
  bool const single =
      s.precision == Precision::automatic ? own_single : s.precision == Precision::single;
  (single ? run_particles_in<float> : run_particles_in<double>)(report,
                                                                snapshot ? &*snapshot : nullptr);
  return true;
}

} // namespace miniapp

#include "particles/solving.hpp"

#include "errors.hpp"
#include "particles/verification.hpp"
#include "shares.hpp"
#include "timing.hpp"

#ifdef MODA_WITH_MPI
#include <moda/mpi/gather.hpp>
#endif

namespace miniapp {
namespace {

template <class Real, class Kappa, class Tau>
Work solve_with_tree(moda::TreeSolver<Real>& solver, ParticleCase<Real> const& particles,
                     Kappa const& kappa, Tau const& tau, int paths)
{
  solver.build(particles.particles());
  auto const building = solver.statistics().stages;
  solver.solve_bins(kappa, tau, paths);
  Work work{solver.statistics(), {}};
  work.statistics.stages.insert(work.statistics.stages.begin(), building.begin(), building.end());
  return work;
}

/// The bins from `first_bin` on, which this rank solved.
template <class Real>
Faults check_bins(moda::TreeSolver<Real>& solver, ParticleCase<Real> const& particles,
                  ParticleBins<Real> const& tau, int first_bin, std::vector<int> const& path_bins,
                  double tau_boundary, ErrorTally const& added)
{
  auto const bins = static_cast<int>(path_bins.size());
  Array<Real> const own("moda::app::own_tau", bins > 1 ? tau.extent(1) : 0);
  auto const kappa_of = [&](int bin) { return bin_of(particles.kappa, first_bin + bin); };
  Faults faults;
  for (int bin = 0, kept = bins == 1 ? 0 : -1; bin < bins && faults.empty(); ++bin) {
    if (std::exchange(kept, path_bins[bin]) != path_bins[bin]) {
      solver.solve(kappa_of(kept), own);
    }
    faults = check_particles(particles.positions, kappa_of(bin), bin_of(tau, first_bin + bin),
                             solver.paths(), tau_boundary);
  }
  for (int bin = 0; bin < bins; ++bin) {
    if (path_bins[bin] != bin) {
      solver.solve(kappa_of(bin), own);
      tally_differences(bin_of(tau, first_bin + bin), own, added);
    }
  }
  return faults;
}

#ifdef MODA_WITH_MPI
/// Each rank sends a run of the particles. Returns the first bin that this one solved.
template <class Real>
int solve_gathered(Report& report, moda::TreeSolver<Real>& solver,
                   ParticleCase<Real> const& particles, ParticleBins<Real> const& tau, Work& work)
{
  Settings const& s = report.settings;
  Block const run = own_block({1, 1, report.cells}, s);
  moda::mpi::Gather<Real, 1> gather({}, MPI_COMM_WORLD, {report.cells},
                                    {{run.first[2]}, {run.extents[2]}}, report.bins, s.solver_ranks,
                                    s.buffers);
  auto const own = Kokkos::pair<Index, Index>(run.first[2], run.first[2] + run.extents[2]);
  Kokkos::deep_copy(tau, Real{0});
  time_solves(report, [&] {
    gather.start(Kokkos::subview(particles.kappa, Kokkos::ALL, own));
    gather.finish(Kokkos::subview(tau, Kokkos::ALL, own),
                  [&](auto const& all_kappa, auto const& all_tau) {
                    work = solve_with_tree(solver, particles, all_kappa, all_tau,
                                           paths_for(gather.bin_count(), report));
                  });
    work.traffic = gather.traffic();
    return work;
  });
  auto const host = on_host(tau);
  World::all().merge(host.data(), static_cast<Index>(host.size()), World::Merge::sum);
  Kokkos::deep_copy(tau, host);
  return gather.first_bin();
}
#endif

} // namespace

template <class Real>
void solve_particles(Report& report, moda::TreeSolver<Real>& solver,
                     ParticleCase<Real> const& particles, ParticleBins<Real> const& tau)
{
  World const world = World::all();
  Work work;
  int first_bin = 0; // NOLINT(misc-const-correctness): with MPI it is set
  if (!world.launched()) {
    time_solves(report, [&] {
      return work = solve_with_tree(solver, particles, particles.kappa, tau, report.settings.paths);
    });
  } else {
#ifdef MODA_WITH_MPI
    first_bin = solve_gathered(report, solver, particles, tau, work);
#endif
  }
  share_path_bins(report, first_bin, work.statistics.path_bins);
  ErrorTally const added{};
  world.together([&] {
    report.faults = check_bins(solver, particles, tau, first_bin, work.statistics.path_bins,
                               report.settings.options.tau_boundary, added);
  });
  report.faults = world.first_of(report.faults);
  report.added_errors = added.errors(world);
}

template void solve_particles(Report&, moda::TreeSolver<float>&, ParticleCase<float> const&,
                              ParticleBins<float> const&);
template void solve_particles(Report&, moda::TreeSolver<double>&, ParticleCase<double> const&,
                              ParticleBins<double> const&);

} // namespace miniapp

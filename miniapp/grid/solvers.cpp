#include "grid/solvers.hpp"

#include <moda/moda.hpp>

namespace miniapp {
namespace {

template <class Real>
class ByPaths : public AnySolver<Real> {
public:
  ByPaths(GridFrame const& frame, Settings const& s) : solver_({}, frame.geometry, s.options) {}

  Work solve(Bins<Real> const& kappa, Bins<Real> const& tau, int paths) override
  {
    solver_.solve_bins(kappa, tau, paths);
    return {solver_.statistics(), {}};
  }
  Successors successors() const override { return solver_.successors(); }
  std::vector<std::array<Index, 3>> path(std::array<Index, 3> const& start) const override
  {
    return solver_.path(start);
  }

private:
  moda::GridSolver<Real, 3> solver_;
};

template <class Real>
class ByRays : public AnySolver<Real> {
public:
  ByRays(GridFrame const& frame, Settings const& s)
      : solver_({}, frame.geometry,
                s.method == Method::local_rays    ? moda::Rays::local
                : s.method == Method::shared_rays ? moda::Rays::local_shared
                                                  : moda::Rays::global,
                s.options)
  {
  }

  Work solve(Bins<Real> const& kappa, Bins<Real> const& tau, int /*paths*/) override
  {
    Work work;
    for (int bin = 0; bin < kappa.extent_int(0); ++bin) {
      solver_.solve(bin_of(kappa, bin), bin_of(tau, bin));
      add_stages(work.statistics, solver_.statistics().stages);
      work.statistics.path_bins.push_back(bin);
    }
    work.statistics.escape_cells = solver_.statistics().escape_cells;
    return work;
  }
  Successors successors() const override { return {}; }

private:
  moda::RaySolver<Real, 3> solver_;
};

template <class Real>
void tally_differences(Region region, Field<Real> const& tau, Field<Real> const& reference,
                       ErrorTally const& tally)
{
  for_each_cell(
      "moda::app::tally_added_errors", region,
      KOKKOS_LAMBDA(Cell cell) { tally.add(at(tau, cell), at(reference, cell)); });
}

} // namespace

template <class Real>
std::unique_ptr<AnySolver<Real>> make_solver(GridFrame const& frame, Settings const& settings)
{
  if (entry(settings.method).rays) {
    return std::make_unique<ByRays<Real>>(frame, settings);
  }
  return std::make_unique<ByPaths<Real>>(frame, settings);
}

template <class Real>
Faults check_bins(AnySolver<Real>& solver, GridCase<Real> const& grid, Bins<Real> const& tau,
                  std::vector<int> const& path_bins, Settings const& settings, World world,
                  ErrorTally const& added)
{
  int const bins = tau.extent_int(0);
  Bins<Real> scratch;
  auto const solve_again = [&](int bin) {
    if (scratch.size() == 0) {
      world.together([&] { scratch = grid.template make_bins<Real>("moda::app::own_tau", 1); });
    }
    solver.solve(Bins<Real>(bin_of(grid.kappa, bin).data(), scratch.layout()), scratch, 0);
  };
  Faults faults;
  int kept = bins == 1 ? 0 : -1;
  for (int bin = 0; bin < bins && faults.empty(); ++bin) {
    GridResult<Real> const result{grid, bin_of(grid.kappa, bin), bin_of(tau, bin), settings.options,
                                  world};
    if (settings.method == Method::eikonal) {
      faults = result.check_slopes();
    } else if (entry(settings.method).rays) {
      faults = settings.method == Method::global_rays ? faults : result.check_rays();
    } else {
      if (std::exchange(kept, path_bins[bin]) != path_bins[bin]) {
        solve_again(kept);
      }
      faults = result.check_chains(solver.successors(),
                                   [&](auto const& flags) { solver.fill_halo(flags); });
      if (settings.method != Method::moda && path_bins[bin] == bin && faults.empty()) {
        faults = result.check_no_cheaper_step();
      }
    }
  }
  for (int bin = 0; bin < bins; ++bin) {
    if (path_bins[bin] != bin) {
      solve_again(bin);
      tally_differences(grid.region(), bin_of(tau, bin), bin_of(scratch, 0), added);
    }
  }
  return faults;
}

template <class Real>
void solve_and_check(Report& report, AnySolver<Real>& solver, GridCase<Real> const& grid,
                     Bins<Real> const& tau)
{
  std::vector<int> path_bins;
  time_solves(report, [&] {
    Work work = solver.solve(grid.kappa, tau, report.settings.paths);
    path_bins = work.statistics.path_bins;
    return work;
  });
  share_path_bins(report, 0, path_bins);
  ErrorTally const added{};
  report.faults = check_bins(solver, grid, tau, path_bins, report.settings, World::all(), added);
  report.added_errors = added.errors(World::all());
}

template std::unique_ptr<AnySolver<float>> make_solver(GridFrame const&, Settings const&);
template std::unique_ptr<AnySolver<double>> make_solver(GridFrame const&, Settings const&);
template Faults check_bins(AnySolver<float>&, GridCase<float> const&, Bins<float> const&,
                           std::vector<int> const&, Settings const&, World, ErrorTally const&);
template Faults check_bins(AnySolver<double>&, GridCase<double> const&, Bins<double> const&,
                           std::vector<int> const&, Settings const&, World, ErrorTally const&);
template void solve_and_check(Report&, AnySolver<float>&, GridCase<float> const&,
                              Bins<float> const&);
template void solve_and_check(Report&, AnySolver<double>&, GridCase<double> const&,
                              Bins<double> const&);

} // namespace miniapp

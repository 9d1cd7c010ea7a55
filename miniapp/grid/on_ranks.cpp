#include "grid/on_ranks.hpp"

#include "grid/solvers.hpp"

#include <moda/mpi/gather.hpp>
#include <moda/mpi/halo_solver.hpp>

namespace miniapp {
namespace {

template <class Real>
class ByHalos : public AnySolver<Real> {
public:
  ByHalos(GridFrame const& frame, Settings const& s)
      : solver_({}, MPI_COMM_WORLD, frame.geometry, frame.own, s.options, s.buffers)
  {
  }

  Work solve(Bins<Real> const& kappa, Bins<Real> const& tau, int paths) override
  {
    solver_.solve_bins(kappa, tau, paths);
    return {solver_.statistics(), solver_.traffic()};
  }
  Successors successors() const override { return solver_.successors(); }
  void fill_halo(Field<std::uint8_t> const& flags) override { solver_.fill_halo(flags); }

private:
  moda::mpi::HaloSolver<Real, 3> solver_;
};

template <class To, class From>
void convert_cells(Cell size, To const& to, From const& from)
{
  for_each_cell(
      "moda::app::convert_mask", {{}, size}, KOKKOS_LAMBDA(Cell cell) {
        at(to, cell) = static_cast<typename To::value_type>(at(from, cell));
      });
}

/// The whole grid with its mask, on the ranks that solve.
template <class Real>
GridFrame collect_frame(moda::mpi::Gather<Real, 3>& gather, GridFrame const& frame)
{
  GridFrame whole{frame.geometry};
  whole.geometry.escape_mask = {};
  if (World::all().most(static_cast<Index>(frame.mask.size())) != 0) {
    auto const own = frame.make_field<Real>("moda::app::escape");
    convert_cells(frame.size(), own, frame.mask);
    if (auto const all = gather.collect(own); all.size() != 0) {
      whole.make_mask();
      convert_cells(whole.size(), whole.mask, all);
    }
  }
  return whole;
}

template <class Real>
void solve_gathered(Report& report, GridCase<Real> const& grid, Bins<Real> const& tau)
{
  Settings const& s = report.settings;
  World const world = World::all();
  moda::mpi::Gather<Real, 3> gather({}, MPI_COMM_WORLD, grid.geometry.extents, grid.own,
                                    report.bins, s.solver_ranks, s.buffers);
  GridCase<Real> whole{collect_frame(gather, grid), {}};
  Bins<Real> whole_tau;
  std::unique_ptr<AnySolver<Real>> solver;
  world.together([&] { solver = gather.bin_count() != 0 ? make_solver<Real>(whole, s) : nullptr; });

  Work work;
  time_solves(report, [&] {
    gather.start(grid.kappa);
    gather.finish(tau, [&](auto const& all_kappa, auto const& all_tau) {
      auto const& n = whole.geometry.extents;
      whole.kappa =
          Bins<Real>(const_cast<Real*>(all_kappa.data()), gather.bin_count(), n[0], n[1], n[2]);
      whole_tau = Bins<Real>(all_tau.data(), whole.kappa.layout());
      work = solver->solve(whole.kappa, whole_tau, paths_for(gather.bin_count(), report));
    });
    work.traffic = gather.traffic();
    return work;
  });
  share_path_bins(report, gather.first_bin(), work.statistics.path_bins);

  ErrorTally const added{};
  std::uint64_t sent = 0;
  world.together([&] {
    if (solver) {
      sent = checksum_of(whole, whole_tau, gather.first_bin());
      report.faults = check_bins(*solver, whole, whole_tau, work.statistics.path_bins, s,
                                 World::alone(), added);
    }
  });
  report.faults = world.first_of(report.faults);
  report.added_errors = added.errors(world);
  if (world.sum(sent) != world.sum(checksum_of(grid, tau, 0))) {
    report.faults.emplace_back("the blocks did not get the depths that the solver ranks found");
  }
}

} // namespace

void share_grid(GridFrame& frame, Settings const& settings)
{
  frame.held = frame.own = own_block(frame.geometry.extents, settings);
  if (settings.decomposition == Decomposition::halo) {
    frame.held = moda::mpi::with_halo(frame.geometry, frame.own, settings.options);
  }
}

template <class Real>
void solve_on_ranks(Report& report, GridCase<Real> const& grid, Bins<Real> const& tau)
{
  if (report.settings.decomposition == Decomposition::gather) {
    solve_gathered(report, grid, tau);
  } else {
    ByHalos<Real> solver(grid, report.settings);
    solve_and_check(report, solver, grid, tau);
  }
}

template void solve_on_ranks(Report&, GridCase<float> const&, Bins<float> const&);
template void solve_on_ranks(Report&, GridCase<double> const&, Bins<double> const&);

} // namespace miniapp

// How the figure of merit is measured.
#pragma once

#include "report.hpp"
#include "terminal.hpp"

#include <moda/core/detail/portability.hpp>

namespace miniapp {

/// The least time of a kernel that reads one field and writes another: the unit of the reports.
template <class Real>
double time_one_pass(Real const* kappa, Real* tau, Index cells)
{
  moda::ExecutionSpace const space;
  double least = moda::detail::infinity<double>;
  for (int repeat = 0; repeat < 3; ++repeat) {
    space.fence();
    Kokkos::Timer const timer;
    Kokkos::parallel_for(
        "moda::app::one_pass", moda::detail::Range(space, 0, cells),
        KOKKOS_LAMBDA(Index i) { tau[i] = kappa[i] + 1; });
    space.fence();
    least = std::min(least, timer.seconds());
  }
  return least;
}

template <class Solver, class... Fields>
void time_solves(Report& report, Solver& solver, Fields const&... fields)
{
  Settings const& s = report.settings;
  std::vector<double> whole;
  std::vector<std::vector<double>> by_stage;
  for (int turn = -s.warmup; turn < s.repeat; ++turn) {
    show_progress(turn < 0 ? "Warming up" : concat("Solving, ", turn + 1, " of ", s.repeat));
    Kokkos::Timer const timer;
    solver.solve(fields...); // it returns when its work is complete
    double const seconds = timer.seconds();
    auto const& stages = solver.statistics().stages;
    by_stage.resize(stages.size());
    if (turn >= 0) {
      whole.push_back(seconds);
      for (std::size_t i = 0; i < stages.size(); ++i) {
        by_stage[i].push_back(stages[i].seconds);
      }
    }
  }
  show_progress("Verifying");
  auto const& statistics = solver.statistics();
  report.seconds = timing_of(whole);
  for (std::size_t i = 0; i < by_stage.size(); ++i) {
    StageReport& stage = report.stages.emplace_back();
    stage.name = statistics.stages[i].name;
    stage.seconds = timing_of(by_stage[i]).median;
  }
  report.escape_cells = statistics.escape_cells;
  report.blocked_cells = statistics.blocked_cells;
}

} // namespace miniapp

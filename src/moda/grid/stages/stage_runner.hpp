// What the stages of every implementation run with.
#pragma once

#include <moda/core/options.hpp>
#include <moda/mesh/ranks.hpp>
#include <moda/support/run_stage.hpp>

namespace moda::detail {

template <class Real>
struct StageRunner {
  ExecutionSpace space;
  Ranks& ranks;
  Options const& options;
  Statistics& statistics;
  /// Adding zero turns -0 into 0, whose sign bit is clear like that of every other depth.
  Real tau_boundary = static_cast<Real>(options.tau_boundary) + Real{0};

  /// Runs `work` as a profiling region and a row of the statistics.
  template <class Work>
  void stage(std::string_view name, Work const& work)
  {
    run_stage(space, statistics, name, work);
  }

  /// Once every path is known to escape, a cell stays open only if its depth overflows.
  void require_no_overflow(Index open_cells) const
  {
    Index const total = ranks.sum(open_cells);
    require(total == 0, "the optical depth overflows ", sizeof(Real) == 4 ? "single" : "double",
            " precision in ", total, " cells; check the units of the opacity and the spacing");
  }
};

} // namespace moda::detail

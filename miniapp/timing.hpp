// How the figure of merit is measured.
#pragma once

#include "report.hpp"

#include <moda/core/statistics.hpp>
#include <moda/mpi/block.hpp>

#include <functional>

namespace miniapp {

/// The least time of a kernel that reads one field and writes another: the unit of the reports.
template <class Real>
double time_one_pass(Real const* kappa, Real* tau, Index cells);

/// What one solve did on this rank.
struct Work {
  moda::Statistics statistics;
  moda::mpi::Traffic traffic;
};

/// Times `solve` on all ranks, which returns when its work is complete, and fills in the report.
void time_solves(Report& report, std::function<Work()> const& solve);

/// Adds the times of `more` to those of the same stage.
void add_stages(moda::Statistics& statistics, std::vector<moda::StageTime> const& more);

} // namespace miniapp

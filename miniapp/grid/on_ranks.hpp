// A grid under MPI. Only a build with it defines these.
#pragma once

#include "grid/case.hpp"

namespace miniapp {

/// Sets the cells that this rank owns and holds.
void share_grid(GridFrame& frame, Settings const& settings);

/// Times the solves, checks the last, and fills in the report.
template <class Real>
void solve_on_ranks(Report& report, GridCase<Real> const& grid, Bins<Real> const& tau);

} // namespace miniapp

// The test problems, sampled at the centres of cells.
#pragma once

#include "grid/case.hpp"
#include "report.hpp"

namespace miniapp {

GridDescription describe_problem(Settings const& settings);

template <class Real>
GridCase<Real> generate_problem(Settings const& settings, GridDescription const& description);

/// The errors against the exact depth, if that is known and any cell is deep enough to count.
template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, GridCase<Real> const& grid,
                                     Field<Real> const& tau);

/// The most that the mean error of a correct result can be.
double error_bound(Settings const& settings);

} // namespace miniapp

// The test problems, sampled at the centres of cells.
#pragma once

#include "grid/case.hpp"
#include "grid/description.hpp"

namespace miniapp {

GridDescription describe_problem(Settings const& settings);

/// Fills this rank's block of the opacity and the mask.
template <class Real>
void generate_problem(Settings const& settings, GridCase<Real>& grid);

/// The errors against the exact depth, if that is known and any cell is deep enough to count.
template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, GridFrame const& grid,
                                     Field<Real> const& tau);

/// The most that the mean error of a correct result can be.
double error_bound(Settings const& settings);

} // namespace miniapp

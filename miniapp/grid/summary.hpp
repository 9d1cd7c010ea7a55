#pragma once

#include "grid/case.hpp"

namespace miniapp {

/// Adds what any method's depths tell to the report: their validity, checksum, largest value,
/// neutrinospheres and errors, and warnings about the boundaries.
template <class Real>
void summarise(Report& report, GridCase<Real> const& grid, Bins<Real> const& tau);

} // namespace miniapp

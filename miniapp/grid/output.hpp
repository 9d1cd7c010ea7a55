#pragma once

#include "grid/description.hpp"
#include "grid/solvers.hpp"

namespace miniapp {

/// Writes the HDF5 file that the settings name, and the XDMF file beside it. Each rank writes its
/// own block. `solver`, if there is one, gives sample paths.
template <class Real>
void write_grid(Report const& report, GridDescription const& description,
                GridCase<Real> const& grid, Bins<Real> const& tau, AnySolver<Real> const* solver);

} // namespace miniapp

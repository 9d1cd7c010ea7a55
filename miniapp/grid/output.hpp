#pragma once

#include "grid/case.hpp"
#include "report.hpp"

namespace miniapp {

/// Writes the HDF5 file that the settings name, and the XDMF file beside it.
template <class Real>
void write_grid(Report const& report, GridDescription const& description,
                GridCase<Real> const& grid, Field<Real> const& tau);

} // namespace miniapp

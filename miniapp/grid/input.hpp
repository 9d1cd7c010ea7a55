// A grid from an HDF5 file.
#pragma once

#include "grid/case.hpp"
#include "grid/description.hpp"

#include <moda/io/input_file.hpp>

namespace miniapp {

/// The dataset that was named, or the only one that could be a grid.
moda::io::Dataset choose_dataset(moda::io::InputFile const& file, Settings const& settings);

GridDescription describe_dataset(moda::io::InputFile const& file, moda::io::Dataset const& dataset,
                                 Report& report);

/// Fills this rank's block of the opacity, and of the mask if there is one.
template <class Real>
void read_grid(moda::io::InputFile const& file, Settings const& settings,
               GridDescription const& description, GridCase<Real>& grid);

} // namespace miniapp

// A grid from an HDF5 file.
#pragma once

#include "grid/case.hpp"
#include "report.hpp"

#include <moda/io/input_file.hpp>

namespace miniapp {

/// The dataset that was named, or the only one that could be a grid.
moda::io::Dataset choose_dataset(moda::io::InputFile const& file, Settings const& settings);

GridDescription describe_dataset(moda::io::InputFile const& file, moda::io::Dataset const& dataset,
                                 Report& report);

template <class Real>
GridCase<Real> read_grid(moda::io::InputFile const& file, Settings const& settings,
                         GridDescription const& description);

} // namespace miniapp

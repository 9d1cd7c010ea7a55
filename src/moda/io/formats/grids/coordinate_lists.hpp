// The geometry of a grid from lists of coordinates, one for each axis.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

namespace moda::io::formats {

/// Gives the grid the spacing, the corner and the unit of the lists that belong to its dataset, if
/// there are any. It objects to lists that are uneven, or that hold angles or times.
/// Returns whether any axis has a list.
bool read_coordinate_lists(GridFile const& source, StoredGrid& grid);

} // namespace moda::io::formats

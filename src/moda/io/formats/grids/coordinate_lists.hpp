// The geometry of a grid from lists of coordinates, one for each axis.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

namespace moda::io::formats {

/// Lists of the centres or of the faces of cells. Only axes of more than one cell have one.
using Lists = std::vector<Dataset>;

/// The dimension scales of the grid's dataset. It objects to those that hold angles or times.
Lists attached_lists(GridFile const& source, StoredGrid& grid);

/// The lists with these names that lie beside the grid or in the root group, and fit some axis.
Lists lists_named(GridFile const& source, Dataset const& grid,
                  std::initializer_list<char const*> names);

/// Whether the lists, in this order, are one for each axis of the grid.
bool fit_axes(GridFile const& source, Dataset const& grid, Lists const& lists);

/// Gives the grid the spacing, the corner and the unit of the lists that belong to its dataset, if
/// there are any. It objects to lists that are uneven, or that hold angles or times.
/// Returns whether any axis has a list.
bool read_coordinate_lists(GridFile const& source, StoredGrid& grid);

} // namespace moda::io::formats

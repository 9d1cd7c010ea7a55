// What the readers of FLASH's grids and of its meshes share.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

namespace moda::io::formats::flash {

/// The name of the run's coordinates, in lower case. They are Cartesian unless the file tells.
std::string geometry_of(GridFile const& source);

/// The boxes of the blocks. Its axes are the block, then x, y and z, and then the low and the high
/// face. Old files list only the axes that the run had.
Dataset bounding_boxes(GridFile const& source);

} // namespace moda::io::formats::flash

// What the reader of each format of grids is given and must provide.
//
// To add a format, write its `recognise` and `read` in a file of their own, declare them here, and
// give them a row in the table in grid_formats.cpp.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

namespace moda::io::formats {

// `recognise` tells from the file's structure whether it has this format. `read` chooses the
// dataset, and returns what the format says about it. It reads none of the grid's values.

namespace athena {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace athena

namespace carpet {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace carpet

namespace cholla {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace cholla

namespace enzo {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace enzo

namespace enzo_e {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace enzo_e

namespace flash {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace flash

namespace grid_result {
/// Whether the file is the result of a mesh, which `read` refuses.
bool is_of_mesh(GridFile const& source);
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace grid_result

namespace openpmd {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace openpmd

namespace other_grid {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace other_grid

namespace pluto {
bool recognise(GridFile const& source);
StoredGrid read(GridFile const& source);
} // namespace pluto

/// Reads the grid in whichever format the file has.
StoredGrid read_grid(GridFile const& source);

/// Throws InputError if the file is that of a code whose datasets never are a uniform grid.
void refuse_other_meshes(GridFile const& source);

} // namespace moda::io::formats

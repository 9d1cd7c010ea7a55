// What the readers of PLUTO's grids and of its meshes share.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

#include <filesystem>

namespace moda::io::formats::pluto {

/// The text file that PLUTO writes beside its output.
std::filesystem::path grid_file_beside(std::filesystem::path const& path);

/// That file names the coordinates, as in "# GEOMETRY:   CARTESIAN". Without it, this is "", and
/// cylindrical coordinates cannot be told from Cartesian ones.
std::string geometry_beside(std::filesystem::path const& path);

/// The datasets that hold values, and not coordinates.
std::vector<std::string> variables_in(GridFile const& source);

/// A grid that so far has only its dataset, which the request may name as "rho" or by its path.
StoredGrid choose(GridFile source);

} // namespace moda::io::formats::pluto

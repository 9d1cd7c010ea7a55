// What the readers of PLUTO's grids and of its meshes share.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>

#include <filesystem>

namespace moda::io::formats::pluto {

/// The text file grid.out, which PLUTO writes beside its output.
struct GridText {
  /// The name of the coordinates, from a line such as "# GEOMETRY:   CARTESIAN". It is empty if
  /// there is no file, and cylindrical coordinates then cannot be told from Cartesian ones.
  std::string geometry;
  /// The lines that are no comments.
  std::string numbers;
};

/// Throws InputError if the file is there, but names no geometry.
GridText grid_text_beside(std::filesystem::path const& path);

/// The datasets that hold values, and not coordinates.
std::vector<std::string> variables_in(GridFile const& source);

/// A grid that so far has only its dataset, which the request may name as "rho" or by its path.
StoredGrid choose(GridFile source);

} // namespace moda::io::formats::pluto

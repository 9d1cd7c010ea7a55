// Finds a uniform grid in an HDF5 or a NumPy file, with all that the file says about it. A format
// is known by what the file holds, and not by its name.
#pragma once

#include <moda/io/input_file.hpp>
#include <moda/io/unit.hpp>

namespace moda::io {

/// Which grid is meant. The default suits a file with one grid.
struct GridRequest {
  /// It may be empty.
  std::string dataset;
  /// Datasets that go with the grid, such as a mask, and so are not taken for it.
  std::vector<std::string> companions;
  /// Whether the dataset has a leading axis of energy bins.
  bool has_bins = false;
};

/// Each list follows the dataset's axes of space, and may leave out those of one cell. It is empty
/// if the file does not tell. The values are not checked. Later releases may add members.
struct StoredGrid {
  /// The code or the convention that the file follows, as "Carpet" or "openPMD".
  std::string format;
  Dataset dataset;

  /// One value may stand for all axes.
  std::vector<double> spacing;
  /// The low corner of the first cell.
  std::vector<double> corner;
  /// The cells at each face that lie outside the simulation's domain.
  std::vector<double> margin;
  /// Where a plane of symmetry at the low end of each axis would lie, in cells from the low face.
  /// Cells before it are ghost cells. It is NaN if the file shows that there is no such plane.
  std::vector<double> mirror_planes;

  Unit length_unit;
  Unit value_unit;

  /// Why the grid does not seem to have equal Cartesian cells, or "".
  std::string objection;
  /// Says that the dataset is one piece of a larger box, or is empty.
  std::string piece;
  /// Names what marks missing values, which are read as NaN, or is empty.
  std::string missing_mark;
  /// What else the user should know.
  std::vector<std::string> warnings;
};

/// Throws InputError if the request fits no grid or several, or if the file holds a mesh that is no
/// uniform grid, which find_mesh may read.
StoredGrid find_grid(InputFile const& file, GridRequest const& request = {});

} // namespace moda::io

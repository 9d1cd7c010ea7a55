// Finds a mesh in an HDF5 or a NumPy file: a grid with uneven or curved cells, or a set of refined
// blocks. A format is known by what the file holds, and not by its name.
#pragma once

#include <moda/grid/mesh_geometry.hpp>
#include <moda/io/stored_grid.hpp>

namespace moda::io {

/// Which values are meant, and what the user knows of their geometry. `dataset` and `companions`
/// may also name variables, as "rho" or "HYDROBASE::rho". Axes count as those of one block do in
/// the file, without those of bins, variables and blocks.
struct MeshRequest : GridRequest {
  /// The datasets that hold the faces, for all axes or for each.
  std::vector<std::string> edges;
  /// What each axis is. Two axes may stand for a plane or for an axisymmetric mesh.
  std::vector<Coordinate> coordinates;
  /// The widths of even cells, for all axes or for each.
  std::vector<double> spacing;
  /// The axes that have a mirror at their low end. Points behind it become ghost zones.
  std::vector<Index> mirror_axes;
};

/// One array of a variable's values: all its blocks if the file keeps them together, or else one.
struct MeshPiece {
  /// The name that a box has in the input. It is empty if the variable is only this piece.
  std::string name;
  /// Its shape in the file, without any axis of bins or of variables.
  std::vector<Index> shape;
};

/// The values of the pieces, one after another and each in C order, are those of the geometry's
/// blocks with their ghost zones. The geometry is not fully checked. Later releases may add
/// members.
struct StoredMesh {
  /// Reads `count` slabs of a piece, which are the indices of its first axis, from `first` on.
  /// Values are numbered from the first that is read.
  using Read = std::function<void(std::size_t piece, Index first, Index count,
                                  InputFile::Consumer const& consume)>;

  /// The code or the convention that the file follows, as "Athena++" or "Carpet".
  std::string format;
  /// The dataset or the variable that was chosen, as "/dens", "rho" or "HYDROBASE::rho it=0".
  std::string variable;
  bool single_precision = false;
  /// The number of energy bins, if the request has any, and else 1.
  Index bins = 1;

  /// It has the mirrors that the file states and those in the request, the default escape layer,
  /// and no mask. It lists at least one block, and fills the ghost zones if there are any.
  MeshGeometry geometry;
  /// For each axis of a block in the file, that of the geometry, or -1 for a spare one of one cell.
  std::vector<int> axes;
  std::vector<MeshPiece> pieces;

  /// Returns the reader of one bin of `variable`, or of a companion, which has only bin 0. It
  /// throws InputError if there is no such variable on the same mesh. Both keep the file open.
  std::function<Read(std::string const& variable, Index bin)> open;

  /// All files that hold the values of the variable and its companions.
  std::vector<std::string> sources;
  Unit length_unit;
  Unit value_unit;
  /// Names what marks missing values, which are read as NaN, or is empty.
  std::string missing_mark;
  /// What else the user should know.
  std::vector<std::string> warnings;
};

/// Whether the request means a mesh that is not one uniform Cartesian grid. Unless it has edges or
/// curved coordinates, this is false for whatever find_grid reads without an objection, and with a
/// spacing for all that it reads.
bool holds_mesh(InputFile const& file, MeshRequest const& request = {});

/// Takes a uniform grid too, as a mesh of one block. Throws InputError if the request fits no mesh
/// or several, or if one of the mesh's files is missing.
StoredMesh find_mesh(InputFile const& file, MeshRequest const& request = {});

} // namespace moda::io

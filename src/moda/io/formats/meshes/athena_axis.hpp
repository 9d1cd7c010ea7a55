// What the faces of Athena++'s blocks show along one axis: ghost zones, a slice, and the spacing.
#pragma once

#include <moda/io/formats/meshes/mesh_file.hpp>

namespace moda::io::formats::athena_mesh {

struct BlockAxis {
  /// The dataset of faces, such as /x1f, and its values. It has a row for each block.
  Dataset dataset;
  std::vector<double> faces;
  /// The cells of a block, and the ghost zones on either side of them.
  Index cells = 1, ghosts = 0;
  /// A slice across the axis leaves one root cell.
  Index root_cells = 1;
  bool is_sliced = false;

  /// Face `i` of a block's own cells.
  double face(Index block, Index i) const
  {
    return faces[block * (cells + 2 * ghosts + 1) + ghosts + i];
  }
};

/// Reads the axis x1, x2 or x3, on which each of the blocks has `stored_cells`.
BlockAxis read_axis(MeshFile const& source, int number, Index blocks, Index stored_cells,
                    std::vector<std::string>& warnings);

/// Gives the root its faces on this axis, and the blocks theirs if the cells are uneven. The
/// geometry must have its coordinates and its blocks.
void set_faces(MeshFile const& source, BlockAxis const& along, int axis, MeshGeometry& geometry);

} // namespace moda::io::formats::athena_mesh

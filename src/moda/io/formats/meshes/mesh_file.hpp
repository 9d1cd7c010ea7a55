// A file in which a mesh is looked for. The readers of all formats of meshes start from it.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>
#include <moda/io/stored_mesh.hpp>

namespace moda::io::formats {

/// These two limits keep the index of any cell within 64 bits, whatever a damaged file holds.
inline constexpr int deepest_level = 32;
inline constexpr Index most_cells_on_axis = 1 << 24;

struct MeshFile : GridFile {
  MeshFile(InputFile const& input, MeshRequest const& mesh_request)
      : GridFile(input, mesh_request), wanted(mesh_request)
  {
  }

  /// The whole request, of which `request` is the part that a grid has too.
  MeshRequest wanted;

  /// Reads a dataset that describes the mesh. It must have this shape, and all its values.
  std::vector<double> table(Dataset const& dataset, std::vector<Index> const& shape) const;

  /// Turns a level in the file into one that counts from the root, or throws InputError.
  int level_of(Index block, double level, double root_level) const;

  /// Throws InputError unless the shape has cells, and not too many on any axis.
  void require_block_shape(Dataset const& dataset, std::vector<Index> const& shape) const;
};

/// Whether a number from a file is an integer from `least` to `most`.
bool is_whole(double value, double least, double most);

/// Whether blocks with this many cells come anywhere near filling a root grid. The solver names
/// small holes, but it must not be asked to allocate a root grid that a damaged number implies.
bool may_fill(double cells_in_blocks, std::array<double, 3> const& root_cells);

} // namespace moda::io::formats

// Gives a mesh the way to its values, once a format has said where they lie.
#pragma once

#include <moda/io/formats/meshes/mesh_file.hpp>
#include <moda/io/formats/meshes/stored_array.hpp>

namespace moda::io::formats {

struct StoredVariable {
  std::string name;
  /// One for each piece of the mesh.
  std::vector<StoredArray> arrays;
  /// The bins follow one another along the first axis of each dataset.
  Index bins = 1;
};

/// Returns the arrays of another variable on the same mesh, or throws InputError. It outlives the
/// MeshFile, so it must not refer to that.
using FindCompanion = std::function<std::vector<StoredArray>(std::string const& name)>;

/// The variable that is one whole dataset, with its bins if the request has any.
StoredVariable whole_dataset(MeshFile const& source, Dataset const& dataset);

/// A companion that is one whole dataset. Its long axes must be those of `shape`.
std::vector<StoredArray> companion_of_shape(InputFile const& file, std::string const& dataset,
                                            std::vector<Index> const& shape);

/// Sets all members of the mesh that concern its values. Its pieces get shapes, but no names.
void attach_values(MeshFile const& source, StoredVariable const& variable,
                   FindCompanion const& find_companion, StoredMesh& mesh);

} // namespace moda::io::formats

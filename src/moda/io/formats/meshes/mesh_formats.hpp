// What the reader of each format of meshes is given and must provide.
//
// To add a format, write its `recognise` and `read` in a file of their own, declare them here, and
// give them a row in the table in mesh_formats.cpp.
#pragma once

#include <moda/io/formats/meshes/mesh_file.hpp>

namespace moda::io::formats {

// `recognise` tells from the file's structure whether it has this format. `read` chooses the
// variable, and returns its geometry and the way to its values. It reads none of those values.

namespace athena_mesh {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace athena_mesh

namespace carpet_mesh {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace carpet_mesh

namespace flash_mesh {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace flash_mesh

namespace mesh_result {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace mesh_result

namespace pluto_mesh {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace pluto_mesh

/// It reads whatever no other format does, so `recognise` only tells whether the file itself shows
/// that its cells are uneven.
namespace plain_mesh {
bool recognise(MeshFile const& source);
StoredMesh read(MeshFile const& source);
} // namespace plain_mesh

} // namespace moda::io::formats

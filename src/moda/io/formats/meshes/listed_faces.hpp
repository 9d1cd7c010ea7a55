// The faces of a mesh of one block, from datasets that list them or the centres of the cells.
#pragma once

#include <moda/io/formats/meshes/axes.hpp>

namespace moda::io::formats {

/// Sets the faces of each axis for which the request names a dataset of edges.
void set_faces_from_edges(MeshFile const& source, Axes const& axes, StoredMesh& mesh);

/// Sets the faces of the long axes from the dimension scales of a dataset, or from the lists of
/// coordinates beside it. Returns false unless each such axis is known to have one.
bool set_faces_from_lists(MeshFile const& source, Dataset const& dataset, Axes const& axes,
                          StoredMesh& mesh);

} // namespace moda::io::formats

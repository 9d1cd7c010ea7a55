// Places the datasets of one of Carpet's variables on the lattices of their levels.
#pragma once

#include <moda/io/formats/meshes/mesh_file.hpp>
#include <moda/io/formats/meshes/point_boxes.hpp>
#include <moda/io/formats/meshes/stored_array.hpp>

namespace moda::io::formats::carpet_mesh {

/// One dataset. Its arrays follow the axes of the geometry.
struct Component {
  StoredArray array;
  /// It counts from the coarsest level that is present.
  int level = 0;
  /// The place of its first point, and the distance to the next.
  std::array<double, 3> origin{}, delta{1, 1, 1};
  std::array<Index, 3> ghost_width{};
  /// Whether each face lies on the boundary of the domain, and so has no neighbour behind it.
  std::array<bool, 3> is_outer_below{}, is_outer_above{};
  /// All its points. Index 0 of every level lies at the first point of the first component.
  PointBox stored;

  /// Names the dataset and its file, for messages.
  std::string name() const { return concat('"', array.dataset.path, "\" in ", array.file); }
};

struct Hierarchy {
  /// They are sorted by level.
  std::vector<Component> components;
  /// One level alone does not show this.
  std::optional<bool> vertex_centred;
};

/// Reads the attributes of the datasets, which must be sorted by level.
Hierarchy read_hierarchy(MeshFile const& source, std::vector<StoredArray> const& arrays);

} // namespace moda::io::formats::carpet_mesh

// Places the mirrors of a mesh where its file has planes of symmetry.
#pragma once

#include <moda/io/formats/meshes/axes.hpp>

namespace moda::io::formats {

/// Where a plane of symmetry would lie on each axis, in cells from the low or the high face of the
/// root's points. Half a cell puts it on a point. It is NaN if the file shows that there is none.
struct MirrorPlanes {
  std::array<double, 3> low{}, high{};
  /// Whether a low plane that gets no mirror deserves a warning, since it lies at the coordinate 0.
  bool are_likely = false;
};

/// The root's points that lie behind the mirrors.
struct BehindMirrors {
  std::array<Index, 3> below{}, above{};
};

/// Adds the mirrors in the request to the geometry. They lie on its faces.
void add_requested_mirrors(MeshFile const& source, StoredMesh& mesh);

/// The same for a file that knows its planes. The mirrors that the geometry has on entry are those
/// that the file states, and are dropped if the points do not reach them. If `vertex_centred` is
/// not known, the planes decide it. The mesh must have its `axes`.
BehindMirrors place_mirrors(MeshFile const& source, Axes const& root, MirrorPlanes const& planes,
                            std::optional<bool> vertex_centred, StoredMesh& mesh);

} // namespace moda::io::formats

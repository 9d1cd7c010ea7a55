// A mirror lies on a face of a cell-centred mesh, and passes through the outermost points of a
// vertex-centred one. The points behind it become ghost zones.
#include <moda/io/formats/meshes/mirrors.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats {
namespace {

/// The images of the points behind a plane must lie within the mesh.
bool is_within(double plane, Index points)
{
  return plane >= 0 && 2 * (std::floor(plane) + 1) <= static_cast<double>(points);
}

bool is_on_point(double plane) { return plane != std::floor(plane); }

/// Messages count axes as the user does.
Index axis_in_file(StoredMesh const& mesh, int axis)
{
  return std::find(mesh.axes.begin(), mesh.axes.end(), axis) - mesh.axes.begin();
}

struct PlaneInUse {
  int axis;
  double position;
};

void set_centring(MeshFile const& source, std::vector<PlaneInUse> const& planes,
                  std::optional<bool> vertex_centred, StoredMesh& mesh)
{
  bool const has_plane_on_point =
      std::any_of(planes.begin(), planes.end(),
                  [](PlaneInUse const& plane) { return is_on_point(plane.position); });
  mesh.geometry.vertex_centred = vertex_centred.value_or(has_plane_on_point);
  for (PlaneInUse const& plane : planes) {
    if (is_on_point(plane.position) != mesh.geometry.vertex_centred) {
      mesh.warnings.push_back(concat("the mirror on axis ", axis_in_file(mesh, plane.axis), " of ",
                                     source.path(), " is moved by half a cell, since a mesh has ",
                                     "all its mirrors and levels on points or all between them"));
    }
  }
}

} // namespace

void add_requested_mirrors(MeshFile const& source, StoredMesh& mesh)
{
  auto const count = static_cast<Index>(mesh.axes.size());
  for (Index const axis : source.wanted.mirror_axes) {
    require(axis >= 0 && axis < count, "--mirror names axis ", axis, ", but the mesh in ",
            source.path(), " has axes 0 to ", count - 1);
    if (mesh.axes[axis] >= 0) {
      mesh.geometry.mirror[mesh.axes[axis]] = true;
    }
  }
}

BehindMirrors place_mirrors(MeshFile const& source, Axes const& root, MirrorPlanes const& planes,
                            std::optional<bool> vertex_centred, StoredMesh& mesh)
{
  MeshGeometry& geometry = mesh.geometry;
  for (int axis = 0; axis < 3; ++axis) {
    Index const points = root.cells[axis];
    geometry.mirror[axis] = geometry.mirror[axis] && is_within(planes.low[axis], points);
    geometry.mirror_high[axis] = geometry.mirror_high[axis] && is_within(planes.high[axis], points);
  }
  add_requested_mirrors(source, mesh);

  BehindMirrors behind;
  std::vector<PlaneInUse> in_use;
  std::vector<Index> unmirrored;
  for (int const axis : root.long_axes()) {
    bool const has_plane = is_within(planes.low[axis], root.cells[axis]);
    if (geometry.mirror[axis] && has_plane) {
      behind.below[axis] = static_cast<Index>(planes.low[axis]);
      in_use.push_back({axis, planes.low[axis]});
    } else if (geometry.mirror[axis]) {
      mesh.warnings.push_back(concat("the coordinates in ", source.path(),
                                     " show no plane of symmetry at the low end of axis ",
                                     axis_in_file(mesh, axis),
                                     "; --mirror puts one at its face all the same"));
    } else if (has_plane && planes.are_likely) {
      unmirrored.push_back(axis_in_file(mesh, axis));
    }
    if (geometry.mirror_high[axis]) {
      behind.above[axis] = static_cast<Index>(planes.high[axis]);
      in_use.push_back({axis, planes.high[axis]});
    }
  }
  if (!unmirrored.empty()) {
    mesh.warnings.push_back(concat("the mesh in ", source.path(), " starts at the coordinate 0; ",
                                   "if the run had planes of symmetry there, give --mirror ",
                                   support::join(unmirrored, ",")));
  }
  set_centring(source, in_use, vertex_centred, mesh);
  return behind;
}

} // namespace moda::io::formats

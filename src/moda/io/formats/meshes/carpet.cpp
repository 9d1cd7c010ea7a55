// The output of Carpet, in the Einstein Toolkit, as a mesh of nested boxes. Each dataset is one
// component of one level, and becomes one block. Its ghost points and the points behind a mirror
// are the block's ghost zones. Its buffer points and those of the outer boundary are solved.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/carpet.hpp>
#include <moda/io/formats/meshes/carpet_components.hpp>
#include <moda/io/formats/meshes/carpet_files.hpp>
#include <moda/io/formats/meshes/carpet_parameters.hpp>
#include <moda/io/formats/meshes/faces.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/values.hpp>

#include <algorithm>

namespace moda::io::formats::carpet_mesh {
namespace {

/// For each level, a box for each of its components.
using Levels = std::vector<std::vector<PointBox>>;

Levels stored_boxes(std::vector<Component> const& components)
{
  Levels levels(components.back().level + 1);
  for (Component const& component : components) {
    levels[component.level].push_back(component.stored);
  }
  return levels;
}

/// cctk_nghostzones may give a width for ghost points that were left out. Neighbours show the
/// truth: they overlap if they have them, and else only touch.
bool has_ghost_points(Levels const& stored, carpet::Parameters const& parameters)
{
  auto const meet_on_a_level = [&](Index margin) {
    return std::any_of(stored.begin(), stored.end(),
                       [&](std::vector<PointBox> const& boxes) { return any_meet(boxes, margin); });
  };
  if (meet_on_a_level(0)) {
    return true;
  }
  return !meet_on_a_level(1) && !parameters.omits_ghost_points();
}

PointBox without_ghost_points(Component const& component)
{
  PointBox box = component.stored;
  for (int axis = 0; axis < 3; ++axis) {
    if (!component.is_outer_below[axis]) {
      box.low[axis] += component.ghost_width[axis];
    }
    if (!component.is_outer_above[axis]) {
      box.high[axis] -= component.ghost_width[axis];
    }
  }
  return box.is_empty() ? PointBox{} : box;
}

Levels own_boxes(std::vector<Component> const& components, carpet::Parameters const& parameters)
{
  Levels stored = stored_boxes(components);
  if (!has_ghost_points(stored, parameters)) {
    return stored;
  }
  Levels own(stored.size());
  for (Component const& component : components) {
    own[component.level].push_back(without_ghost_points(component));
  }
  return own;
}

/// The box that the root's components span.
PointBox root_box(std::vector<Component> const& components, std::vector<PointBox> const& roots)
{
  PointBox const box = hull(roots);
  require(!box.is_empty(), components.front().name(), " has only ghost points");
  double points = 0;
  std::size_t last = 0;
  for (std::size_t i = 0; i < roots.size(); ++i) {
    points += roots[i].points();
    if (hull({roots.front(), roots[i]}).points() > hull({roots.front(), roots[last]}).points()) {
      last = i;
    }
  }
  std::array<double, 3> extents{};
  for (int axis = 0; axis < 3; ++axis) {
    extents[axis] = static_cast<double>(box.extent(axis));
  }
  require(may_fill(points, extents), "the components of the coarsest level are far too few to ",
          "fill the space from ", components.front().name(), " to ", components[last].name());
  return box;
}

/// The coordinate of a point of the root.
double position(Component const& first, int axis, Index point)
{
  return first.origin[axis] + first.delta[axis] * static_cast<double>(point);
}

/// Sets the mirrors that the parameters state, and returns where any mirror would lie. `names` has
/// the letter of each axis in the order of the attributes, or is empty if they are not known.
MirrorPlanes find_planes(Component const& first, PointBox const& root, std::string const& names,
                         carpet::Parameters const& parameters, MeshGeometry& geometry)
{
  MirrorPlanes planes;
  planes.are_likely = true;
  for (std::size_t i = 0; i < first.array.dataset.shape.size(); ++i) {
    auto const axis = static_cast<int>(2 - i);
    double const delta = first.delta[axis];
    auto const ghosts = static_cast<double>(first.ghost_width[axis]);
    planes.low[axis] = carpet::mirror_plane(position(first, axis, root.low[axis]), delta, ghosts);
    if (names.empty()) {
      continue;
    }
    geometry.mirror[axis] = parameters.reflects(names[i]);
    if (std::optional<double> const end = parameters.high_reflection(names[i])) {
      double const last = position(first, axis, root.high[axis] - 1);
      geometry.mirror_high[axis] = true;
      planes.high[axis] = carpet::mirror_plane(*end - last, delta, ghosts);
    }
  }
  return planes;
}

/// Only the name of a file tells which plane or line it holds.
std::string names_of_axes(MeshFile const& source, std::size_t axes)
{
  std::string names = axes == 3 ? "xyz" : carpet::axes_in_name(source.path());
  if (names.size() != axes) {
    names.clear();
  }
  return names;
}

void set_coordinates(MeshFile const& source, Axes const& axes, std::string const& names,
                     StoredMesh& mesh)
{
  require(is_cartesian(source.wanted.coordinates), "the levels of Carpet in ", source.path(),
          " are Cartesian, so --coordinates cannot make them curved");
  Coordinates stated = systems::cartesian;
  if (names == "xz") {
    stated = {Coordinate::y, Coordinate::z, Coordinate::x};
  } else if (names == "yz" || names == "y") {
    stated = {Coordinate::x, Coordinate::z, Coordinate::y};
  } else if (names == "z") {
    stated = {Coordinate::x, Coordinate::y, Coordinate::z};
  }
  formats::set_coordinates(source, axes, stated, mesh);
}

/// The points of a level that lie within the root's.
PointBox domain_on(int level, PointBox const& root, bool vertex_centred)
{
  Index const refinement = Index{1} << level;
  PointBox domain;
  for (int axis = 0; axis < 3; ++axis) {
    domain.low[axis] = root.low[axis] * refinement;
    domain.high[axis] = root.high[axis] * refinement;
    if (vertex_centred || root.extent(axis) == 1) {
      domain.high[axis] -= refinement - 1;
    }
  }
  return domain;
}

MeshBlock block_of(Component const& component, PointBox const& own, PointBox const& domain)
{
  MeshBlock block;
  block.level = component.level;
  block.cover = MeshBlock::Cover::any;
  for (int axis = 0; axis < 3; ++axis) {
    block.first[axis] = own.low[axis] - domain.low[axis];
    block.extents[axis] = own.extent(axis);
    block.ghosts_below[axis] = own.low[axis] - component.stored.low[axis];
    block.ghosts_above[axis] = component.stored.high[axis] - own.high[axis];
  }
  return block;
}

/// Adds a block for each component that has points of its own, and returns their arrays.
std::vector<StoredArray> add_blocks(MeshFile const& source,
                                    std::vector<Component> const& components, Levels own,
                                    PointBox const& root, StoredMesh& mesh)
{
  PointBox const stored_root = hull(stored_boxes(components).front());
  std::vector<StoredArray> arrays;
  auto component = components.begin();
  for (int level = 0; level < static_cast<int>(own.size()); ++level) {
    PointBox const domain = domain_on(level, root, mesh.geometry.vertex_centred);
    for (PointBox& box : own[level]) {
      box = intersection(box, domain);
    }
    // A plane is also written by the components that have it only among their ghost points.
    if (!make_disjoint(own[level])) {
      mesh.warnings.push_back(concat("the components of the level of ", component->name(),
                                     " overlap beyond their ghost points, and some of their ",
                                     "points are not used"));
    }
    for (PointBox const& box : own[level]) {
      require(!intersection(component->stored, domain_on(level, stored_root, false)).is_empty(),
              component->name(), " lies outside the coarsest level of ", source.path());
      if (!box.is_empty()) {
        mesh.geometry.blocks.push_back(block_of(*component, box, domain));
        arrays.push_back(component->array);
      }
      ++component;
    }
  }
  if (arrays.size() < components.size()) {
    mesh.warnings.push_back(concat(components.size() - arrays.size(), " datasets of ",
                                   source.path(),
                                   " have no points of their own, and are left out"));
  }
  return arrays;
}

void warn_of_missing_parts(MeshFile const& source, Component const& first,
                           carpet::Parameters const& parameters, StoredMesh& mesh)
{
  std::string const& name = first.array.dataset.path;
  if (carpet::number_in(name, " rl=") > 0.0) {
    mesh.warnings.push_back(concat("the mesh ends at the faces of the level of ", first.name(),
                                   ", since that iteration has no coarser one"));
  }
  if (carpet::number_in(name, " m=")) {
    mesh.warnings.push_back(
        concat(first.name(), " lies on one of several patches, and the others are not used"));
  }
  if (parameters.rotates()) {
    mesh.warnings.push_back(concat("the run of ", source.path(), " had a symmetry under rotation, ",
                                   "which moda does not apply; paths escape through its faces, ",
                                   "unless --mirror stands in for it"));
  }
}

} // namespace

bool recognise(MeshFile const& source)
{
  // The full name of a dataset means that one grid.
  std::string const& wanted = source.request.dataset;
  if (wanted.find(" rl=") != std::string::npos || source.metadata.has(wanted)) {
    return false;
  }
  // The file of a process that has no part of a plane holds no dataset.
  bool const is_empty_sibling =
      source.datasets.empty() && source.metadata.has_attribute(carpet::run_group, "nioprocs");
  return is_empty_sibling ||
         std::any_of(source.datasets.begin(), source.datasets.end(),
                     [](Dataset const& dataset) { return carpet::is_component(dataset.path); });
}

StoredMesh read(MeshFile const& source)
{
  require(!source.request.has_bins, "the variables of Carpet in ", source.path(),
          " have no axis of bins");
  StoredMesh mesh;
  std::vector<StoredArray> const found = carpet::find_components(source, mesh.warnings);
  detail::Metadata const metadata(OpenFiles(source.file).at(found.front().file));
  if (std::string const patch = carpet::curved_patch(metadata, found.front().dataset.path);
      !patch.empty()) {
    source.refuse_mesh(patch);
  }
  Hierarchy const hierarchy = read_hierarchy(source, found);
  Component const& first = hierarchy.components.front();
  carpet::Parameters const parameters(metadata);
  warn_of_missing_parts(source, first, parameters, mesh);

  Levels const own = own_boxes(hierarchy.components, parameters);
  PointBox root = root_box(hierarchy.components, own.front());
  std::vector<Index> root_shape;
  for (auto axis = static_cast<int>(3 - first.array.dataset.shape.size()); axis < 3; ++axis) {
    root_shape.push_back(root.extent(axis));
  }
  Axes const axes(root_shape);
  mesh.axes = axes.in_geometry;
  std::string const names = names_of_axes(source, root_shape.size());
  set_coordinates(source, axes, names, mesh);

  MirrorPlanes const planes = find_planes(first, root, names, parameters, mesh.geometry);
  BehindMirrors const behind = place_mirrors(source, axes, planes, hierarchy.vertex_centred, mesh);
  for (int axis = 0; axis < 3; ++axis) {
    root.low[axis] += behind.below[axis];
    root.high[axis] -= behind.above[axis];
    double const low = position(first, axis, root.low[axis]) - first.delta[axis] / 2;
    double const high = position(first, axis, root.high[axis]) - first.delta[axis] / 2;
    mesh.geometry.faces[axis] = tidied(even_faces(low, high, root.extent(axis)),
                                       mesh.geometry.coordinates[axis], rounding_of({}));
  }
  mesh.geometry.fill_ghost_zones = true;

  std::vector<StoredArray> const arrays = add_blocks(source, hierarchy.components, own, root, mesh);
  auto const find_companion = [file = source.file, arrays](std::string const& name) {
    return carpet::find_companion(file, arrays, name);
  };
  std::string const variable = carpet::variable_and_iteration(first.array.dataset.path);
  attach_values(source, {variable, arrays}, find_companion, mesh);
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    mesh.pieces[i].name = arrays[i].dataset.path.substr(1);
  }
  return mesh;
}

} // namespace moda::io::formats::carpet_mesh

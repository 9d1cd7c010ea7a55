// A mesh of one block, in any dataset that the readers of grids find. Its faces come from the first
// of these that there is: the request's edges, its spacing, lists of coordinates in the file, and
// the file's spacing.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/meshes/carpet_files.hpp>
#include <moda/io/formats/meshes/faces.hpp>
#include <moda/io/formats/meshes/listed_faces.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/values.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats::plain_mesh {
namespace {

/// The grid, whose objection is not that its cells are uneven.
StoredGrid read_any_cells(GridFile source)
{
  source.takes_uneven_cells = true;
  return read_grid(source);
}

/// A dataset of one axis is never taken for a grid, but it is meant if all others go with it.
MeshFile with_lone_list_chosen(MeshFile source)
{
  MeshRequest const& wanted = source.wanted;
  if (!wanted.dataset.empty() || wanted.edges.empty() || !source.metadata.broken_links().empty()) {
    return source;
  }
  std::vector<std::string> names = wanted.edges;
  names.insert(names.end(), wanted.companions.begin(), wanted.companions.end());
  std::vector<Dataset> others;
  for (Dataset const& dataset : source.datasets) {
    auto const is_it = [&](std::string const& name) {
      return source.metadata.is_same(name, dataset.path);
    };
    if (std::none_of(names.begin(), names.end(), is_it)) {
      others.push_back(dataset);
    }
  }
  if (others.size() == 1 && source.shape_of(others.front()).size() == 1) {
    source.request.dataset = others.front().path;
  }
  return source;
}

/// A list of the grid's on the axes of the geometry. It is 0 where the file does not tell.
std::array<double, 3> on_axes(Axes const& axes, std::vector<double> const& values)
{
  std::array<double, 3> all{};
  if (auto const spread = axes.spread(values)) {
    for (int axis = 0; axis < 3; ++axis) {
      all[axis] = (*spread)[axis].value_or(0);
    }
  }
  return all;
}

/// Coordinates from the user settle every doubt, and faces from the user turn it into a warning.
void heed_objection(MeshFile const& source, StoredGrid const& grid, StoredMesh& mesh)
{
  MeshRequest const& wanted = source.wanted;
  if (grid.objection.empty() || !wanted.coordinates.empty()) {
    return;
  }
  std::string const doubt = concat(source.name_of(grid.dataset),
                                   " does not seem to have Cartesian cells: ", grid.objection);
  require(!wanted.edges.empty() || !wanted.spacing.empty(), doubt,
          ". Say what its axes are with --coordinates, or give --edges or --spacing");
  mesh.warnings.push_back(doubt + ". It is solved with those that were given");
}

void set_even_faces(MeshFile const& source, StoredGrid const& grid, Axes const& axes,
                    StoredMesh& mesh)
{
  std::vector<double> spacing = source.wanted.spacing;
  std::string origin = "--spacing";
  std::array<double, 3> corner{};
  // The file's corner and its unit belong to its own spacing.
  if (spacing.empty()) {
    spacing = grid.spacing;
    origin = "the spacing stored in " + source.path();
    corner = on_axes(axes, grid.corner);
    mesh.length_unit = grid.length_unit;
  }
  if (spacing.empty()) {
    mesh.warnings.push_back(concat("no cell width was found in ", source.path(),
                                   ", so it is taken as 1; set it with --spacing or --edges"));
    spacing = {1};
  }
  require(axes.spread(spacing).has_value(), origin, " has ", spacing.size(),
          " values, but the mesh takes 1 or ", axes.long_axes().size());

  std::array<double, 3> const widths = on_axes(axes, spacing);
  for (int const axis : axes.long_axes()) {
    double const high = corner[axis] + widths[axis] * static_cast<double>(axes.cells[axis]);
    require(widths[axis] > 0 && std::isfinite(high), origin, ", ", tuple_text(spacing),
            ", is not positive and finite, or its corner is not; set it with --spacing");
    mesh.geometry.faces[axis] = tidied(even_faces(corner[axis], high, axes.cells[axis]),
                                       mesh.geometry.coordinates[axis], rounding_of({}));
  }
}

void set_faces_from_file(MeshFile const& source, StoredGrid const& grid, Axes const& axes,
                         StoredMesh& mesh)
{
  // A uniform grid keeps the geometry that it has as a grid, unless its axes are given a meaning.
  std::string const objection = read_grid(source).objection;
  bool const is_uniform = objection.empty() && source.wanted.coordinates.empty();
  bool const may_have_lists = grid.format == "HDF5" && source.given_spacing(grid.dataset).empty();
  if (!is_uniform && may_have_lists && set_faces_from_lists(source, grid.dataset, axes, mesh)) {
    return;
  }
  // What only the reader of grids objects to are the lists themselves.
  require(objection == grid.objection, source.name_of(grid.dataset),
          " is no uniform Cartesian grid: ", objection,
          ". The file does not show the coordinates of each axis, so name their faces ",
          "with --edges, or the order of its lists with --coordinates");
  set_even_faces(source, grid, axes, mesh);
}

void set_faces(MeshFile const& source, StoredGrid const& grid, Axes const& axes, StoredMesh& mesh)
{
  MeshRequest const& wanted = source.wanted;
  require(wanted.edges.empty() || wanted.spacing.empty(),
          "--edges and --spacing both set the widths of the cells; give one of them");
  if (!wanted.edges.empty()) {
    set_faces_from_edges(source, axes, mesh);
  } else if (!wanted.spacing.empty()) {
    set_even_faces(source, grid, axes, mesh);
  } else {
    set_faces_from_file(source, grid, axes, mesh);
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (mesh.geometry.faces[axis].empty()) {
      mesh.geometry.faces[axis] = absent_faces(mesh.geometry.coordinates[axis]);
    }
  }
}

/// Cells behind a mirror or outside the simulation's domain become the block's ghost zones.
void set_block(MeshFile const& source, StoredGrid const& grid, Axes const& axes, StoredMesh& mesh)
{
  MeshGeometry& geometry = mesh.geometry;
  MirrorPlanes planes;
  planes.low = on_axes(axes, grid.mirror_planes);
  std::optional<bool> vertex_centred;
  if (is_cartesian(source.wanted.coordinates) && source.wanted.edges.empty()) {
    planes.are_likely = grid.format == "Carpet" && !grid.mirror_planes.empty();
  } else {
    vertex_centred = false;
  }
  BehindMirrors const behind = place_mirrors(source, axes, planes, vertex_centred, mesh);

  std::array<double, 3> const margins = on_axes(axes, grid.margin);
  MeshBlock& block = geometry.blocks.emplace_back();
  for (int axis = 0; axis < 3; ++axis) {
    Index const widest_margin = (axes.cells[axis] - 1) / 2;
    Index margin = 0;
    if (is_whole(margins[axis], 0, static_cast<double>(widest_margin))) {
      margin = static_cast<Index>(margins[axis]);
    }
    Index const below = std::max(margin, behind.below[axis]);
    block.ghosts_below[axis] = below;
    block.ghosts_above[axis] = margin;
    block.extents[axis] = axes.cells[axis] - below - margin;

    std::vector<double>& faces = geometry.faces[axis];
    faces = std::vector<double>(faces.begin() + below, faces.end() - margin);
  }
  geometry.fill_ghost_zones = block.extents != axes.cells;
}

FindCompanion companions_of(MeshFile const& source, StoredGrid const& grid)
{
  return
      [file = source.file, grid, shape = source.shape_of(grid.dataset)](std::string const& name) {
        // Carpet writes each variable or group to a file of its own.
        if (grid.format == "Carpet" && !detail::Metadata(file).has(name)) {
          return carpet::find_companion(file, {{file.path(), grid.dataset}}, name);
        }
        return companion_of_shape(file, name, shape);
      };
}

} // namespace

bool recognise(MeshFile const& source)
{
  return !source.wanted.coordinates.empty() || read_any_cells(source).objection.empty();
}

StoredMesh read(MeshFile const& source)
{
  // A spacing makes even cells of uneven ones, which deserves a warning.
  StoredGrid const grid = source.wanted.spacing.empty()
                              ? read_any_cells(with_lone_list_chosen(source))
                              : read_grid(source);
  std::vector<Index> const shape = source.shape_of(grid.dataset);
  source.require_block_shape(grid.dataset, shape);
  Axes const axes(shape);

  StoredMesh mesh;
  mesh.format = grid.format;
  mesh.axes = axes.in_geometry;
  mesh.value_unit = grid.value_unit;
  mesh.warnings = grid.warnings;
  heed_objection(source, grid, mesh);
  set_coordinates(source, axes, systems::cartesian, mesh);
  set_faces(source, grid, axes, mesh);
  set_block(source, grid, axes, mesh);
  attach_values(source, whole_dataset(source, grid.dataset), companions_of(source, grid), mesh);
  return mesh;
}

} // namespace moda::io::formats::plain_mesh

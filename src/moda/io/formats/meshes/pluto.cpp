// The .dbl.h5 and .flt.h5 files of PLUTO, as a mesh of one block with the axes (x3, x2, x1).
//
// /node_coords holds the Cartesian place of every corner of a cell, in single precision. The faces
// follow from a few lines of those nodes once the geometry is known. If no grid.out names that,
// it is the one whose faces give the nodes back.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/grids/pluto.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/io/formats/meshes/faces.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/pluto_nodes.hpp>
#include <moda/io/formats/meshes/values.hpp>
#include <moda/support/files/text.hpp>

namespace moda::io::formats::pluto_mesh {
namespace {

struct NamedSystem {
  char const* name;
  Coordinates coordinates;
};

/// Cylindrical nodes look like Cartesian ones, so only a grid.out can choose them.
constexpr NamedSystem named_systems[] = {{"CARTESIAN", systems::cartesian},
                                         {"POLAR", systems::polar},
                                         {"SPHERICAL", systems::spherical},
                                         {"CYLINDRICAL", systems::cylindrical}};

/// The faces in grid.out, which has more digits than the nodes. For each axis from x1 on, it has
/// the number of cells, and then the index and the two faces of each.
std::optional<Faces> faces_in(pluto::GridText const& text, Axes const& axes)
{
  std::istringstream numbers(text.numbers);
  auto const next_number = [&] {
    std::string word;
    numbers >> word;
    return support::to_number(word);
  };
  Faces faces;
  for (int axis = 2; axis >= axes.in_geometry.front(); --axis) {
    if (next_number() != static_cast<double>(axes.cells[axis])) {
      return std::nullopt;
    }
    for (Index cell = 0; cell < axes.cells[axis]; ++cell) {
      next_number();
      std::optional<double> const low = next_number();
      std::optional<double> const high = next_number();
      if (!low || !high) {
        return std::nullopt;
      }
      if (cell == 0) {
        faces[axis].push_back(*low);
      }
      faces[axis].push_back(*high);
    }
  }
  return faces;
}

struct StatedGeometry {
  Coordinates coordinates;
  Faces faces;
  double rounding;
};

StatedGeometry geometry_of(MeshFile const& source, Axes const& axes, StoredMesh& mesh)
{
  Nodes const nodes(source, axes);
  pluto::GridText const text = pluto::grid_text_beside(source.path());
  std::string const& name = text.geometry;
  std::optional<Faces> const listed = faces_in(text, axes);
  bool const has_only_radii =
      axes.in_geometry.size() == 1 && (name == "POLAR" || name == "SPHERICAL");
  require(listed || !has_only_radii, "the nodes in ", source.path(), " do not give its radii, and ",
          "the grid.out beside it does not list ", axes.cells[2], " cells");
  for (NamedSystem const& system : named_systems) {
    if (!name.empty() && name != system.name) {
      continue;
    }
    if (listed && nodes.agree_with(system.coordinates, *listed)) {
      return {system.coordinates, *listed, rounding_of({})};
    }
    if (Faces const faces = nodes.faces(system.coordinates);
        nodes.agree_with(system.coordinates, faces)) {
      if (listed) {
        mesh.warnings.push_back(concat("the grid.out beside ", source.path(), " has other faces ",
                                       "than its /node_coords, and gives only the geometry"));
      }
      return {system.coordinates, faces, nodes.rounding()};
    }
  }
  require(name.empty(), "the grid.out beside ", source.path(), " gives the geometry ", name,
          ", which does not fit its /node_coords; is it from another run?");
  throw InputError(concat("the /node_coords in ", source.path(),
                          " are not those of a Cartesian, a polar or a spherical mesh"));
}

} // namespace

bool recognise(MeshFile const& source) { return pluto::recognise(source); }

StoredMesh read(MeshFile const& source)
{
  Dataset const dataset = pluto::choose(source).dataset;
  std::vector<Index> const shape = source.shape_of(dataset);
  source.require_block_shape(dataset, shape);
  std::vector<Index> corners = shape;
  for (Index& count : corners) {
    ++count;
  }
  Dataset const nodes = source.file.dataset("/node_coords/X");
  require(shape.size() <= 3 && nodes.shape == corners, source.name_of(dataset), " has shape ",
          tuple_text(dataset.shape), ", and so is no value for each cell between the ",
          tuple_text(nodes.shape), " nodes");

  StoredMesh mesh;
  Axes const axes(shape);
  mesh.axes = axes.in_geometry;
  StatedGeometry const stated = geometry_of(source, axes, mesh);
  set_coordinates(source, axes, stated.coordinates, mesh);
  for (int axis = 0; axis < 3; ++axis) {
    Coordinate const coordinate = mesh.geometry.coordinates[axis];
    std::vector<double> const& faces = stated.faces[axis];
    if (faces.empty() || (coordinate == Coordinate::phi && axes.cells[axis] == 1)) {
      mesh.geometry.faces[axis] = absent_faces(coordinate);
    } else {
      mesh.geometry.faces[axis] = tidied(faces, coordinate, stated.rounding);
    }
  }
  mesh.geometry.blocks.emplace_back().extents = axes.cells;
  add_requested_mirrors(source, mesh);

  Variables const variables{source.path(), pluto::variables_in(source)};
  auto const find_companion = [file = source.file, variables, shape](std::string const& name) {
    return companion_of_shape(file, variables.names[variables.named(name)], shape);
  };
  attach_values(source, whole_dataset(source, dataset), find_companion, mesh);
  return mesh;
}

} // namespace moda::io::formats::pluto_mesh

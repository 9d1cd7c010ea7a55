// Each list may have a unit of its own. Angles become radians, and lengths get the first's unit.
#include <moda/io/formats/meshes/listed_faces.hpp>

#include <moda/io/formats/grids/coordinate_lists.hpp>
#include <moda/io/formats/meshes/faces.hpp>
#include <moda/io/formats/stated_units.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats {
namespace {

/// What takes the values of a list to radians, or to the mesh's unit of length.
double factor_for(MeshFile const& source, Dataset const& list, Coordinate coordinate,
                  StoredMesh& mesh)
{
  Unit const unit = stated_unit(source.file, list.path, dimensions::length);
  if (is_angle(coordinate)) {
    bool const is_in_degrees = support::lower_case(unit.name).rfind("deg", 0) == 0;
    return is_in_degrees ? pi / 180 : 1;
  }
  if (mesh.length_unit.name.empty()) {
    mesh.length_unit = unit;
  }
  std::optional<double> const from = unit.as(dimensions::length);
  std::optional<double> const to = mesh.length_unit.as(dimensions::length);
  if (from && to) {
    return *from / *to;
  }
  require(unit.name.empty() || unit.name == mesh.length_unit.name, source.name_of(list),
          " has the unit \"", unit.name, "\", which cannot be converted to the \"",
          mesh.length_unit.name, "\" of another axis");
  return 1;
}

std::vector<double> read_list(MeshFile const& source, Dataset const& list, int axis,
                              StoredMesh& mesh)
{
  std::vector<double> values = source.table(list, list.shape);
  double const factor = factor_for(source, list, mesh.geometry.coordinates[axis], mesh);
  for (double& value : values) {
    require(std::isfinite(value), source.name_of(list), " holds the coordinate ", value);
    value *= factor;
  }
  return values;
}

/// The list beside the dataset that is named after a coordinate.
Lists list_for(MeshFile const& source, Dataset const& dataset, Coordinate coordinate)
{
  if (is_radius(coordinate)) {
    return lists_named(source, dataset, {"r", "radius"});
  }
  if (coordinate == Coordinate::theta) {
    return lists_named(source, dataset, {"theta", "th"});
  }
  if (coordinate == Coordinate::phi) {
    return lists_named(source, dataset, {"phi", "ph"});
  }
  return lists_named(source, dataset, {name_of(coordinate)});
}

/// Two axes with as many cells could have each other's lists, which matters if the widths differ.
bool could_be_swapped(MeshFile const& source, Lists const& lists, std::vector<Index> const& shape)
{
  for (std::size_t a = 0; a < lists.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (shape[a] == shape[b] && source.values(lists[a]) != source.values(lists[b])) {
        return true;
      }
    }
  }
  return false;
}

/// A list for each long axis, or none.
Lists lists_of_axes(MeshFile const& source, Dataset const& dataset, Axes const& axes,
                    Coordinates const& coordinates)
{
  StoredGrid grid;
  grid.dataset = dataset;
  if (Lists attached = attached_lists(source, grid); fit_axes(source, dataset, attached)) {
    return attached;
  }
  if (!source.wanted.coordinates.empty()) {
    Lists by_name;
    for (int const axis : axes.long_axes()) {
      Lists const found = list_for(source, dataset, coordinates[axis]);
      by_name.insert(by_name.end(), found.begin(), found.end());
    }
    return fit_axes(source, dataset, by_name) ? by_name : Lists{};
  }
  Lists const from_x = lists_named(source, dataset, {"x", "y", "z"});
  for (Lists const& lists : {Lists(from_x.rbegin(), from_x.rend()), from_x}) {
    if (fit_axes(source, dataset, lists) &&
        !could_be_swapped(source, lists, squeezed(source.shape_of(dataset)))) {
      return lists;
    }
  }
  return {};
}

/// Faces lie halfway between centres, and the outermost ones as far beyond them.
std::vector<double> faces_around(std::vector<double> const& centres)
{
  std::size_t const cells = centres.size();
  std::vector<double> faces(cells + 1);
  for (std::size_t i = 1; i < cells; ++i) {
    faces[i] = (centres[i - 1] + centres[i]) / 2;
  }
  faces.front() = 2 * centres.front() - faces[1];
  faces.back() = 2 * centres.back() - faces[cells - 1];
  return faces;
}

/// The faces of a mesh must increase. Along a list that falls, the mesh is taken as its own mirror
/// image, in which all distances are the same.
void reflect(MeshFile const& source, Dataset const& list, Coordinate coordinate,
             std::vector<double>& values, StoredMesh& mesh)
{
  require(!is_radius(coordinate), "the radii in ", source.name_of(list),
          " decrease; reverse that axis of the data");
  double const sum = coordinate == Coordinate::theta ? pi : values.front() + values.back();
  for (double& value : values) {
    value = sum - value;
  }
  mesh.warnings.push_back(concat("the coordinates in ", source.name_of(list), " decrease, so the ",
                                 "mesh is solved as its mirror image, which has the same depths"));
}

std::vector<double> faces_from_list(MeshFile const& source, Dataset const& list, int axis,
                                    Index cells, StoredMesh& mesh)
{
  Coordinate const coordinate = mesh.geometry.coordinates[axis];
  std::vector<double> values = read_list(source, list, axis, mesh);
  if (values.back() < values.front()) {
    reflect(source, list, coordinate, values, mesh);
  }
  // What counts as even for a grid does so here too.
  if (even_spacing(values)) {
    values = even_faces(values.front(), values.back(), static_cast<Index>(values.size()) - 1);
  }
  if (static_cast<Index>(values.size()) > cells) {
    return tidied(values, coordinate, rounding_of(list));
  }
  std::vector<double> faces = tidied(faces_around(values), coordinate, rounding_of(list));
  // The cell of a point near the origin or a pole ends there.
  if ((is_radius(coordinate) || coordinate == Coordinate::theta) && values.front() >= 0) {
    faces.front() = std::max(faces.front(), 0.0);
  }
  if (coordinate == Coordinate::theta && faces[cells - 1] < pi) {
    faces.back() = std::min(faces.back(), pi);
  }
  return faces;
}

} // namespace

void set_faces_from_edges(MeshFile const& source, Axes const& axes, StoredMesh& mesh)
{
  auto const names = axes.spread(source.wanted.edges);
  if (!names) {
    throw InputError(concat("--edges names ", source.wanted.edges.size(),
                            " datasets, but the mesh in ", source.path(), " takes 1 or ",
                            axes.long_axes().size()));
  }
  for (int axis = 0; axis < 3; ++axis) {
    std::optional<std::string> const& name = (*names)[axis];
    if (!name) {
      continue;
    }
    Dataset const list = source.file.dataset(*name);
    Index const cells = axes.cells[axis];
    require(squeezed(list.shape) == std::vector{cells + 1}, source.name_of(list), " has shape ",
            tuple_text(list.shape), ", but an axis of ", cells, " cells has ", cells + 1, " edges");
    mesh.geometry.faces[axis] = tidied(read_list(source, list, axis, mesh),
                                       mesh.geometry.coordinates[axis], rounding_of(list));
  }
}

bool set_faces_from_lists(MeshFile const& source, Dataset const& dataset, Axes const& axes,
                          StoredMesh& mesh)
{
  Lists const lists = lists_of_axes(source, dataset, axes, mesh.geometry.coordinates);
  std::vector<int> const long_axes = axes.long_axes();
  for (std::size_t i = 0; i < lists.size(); ++i) {
    int const axis = long_axes[i];
    mesh.geometry.faces[axis] = faces_from_list(source, lists[i], axis, axes.cells[axis], mesh);
  }
  return !lists.empty();
}

} // namespace moda::io::formats

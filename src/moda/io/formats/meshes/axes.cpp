// The coordinates that a user names show the system, and the absent axes take the rest of it.
#include <moda/io/formats/meshes/axes.hpp>

#include <algorithm>

namespace moda::io::formats {
namespace {

/// The coordinates of the system that are not among those named.
std::vector<Coordinate> rest_of_system(std::vector<Coordinate> const& named)
{
  auto const has = [&](Coordinate coordinate) {
    return std::find(named.begin(), named.end(), coordinate) != named.end();
  };
  Coordinates system = systems::cartesian;
  if (has(Coordinate::radius)) {
    system = systems::spherical;
  } else if (has(Coordinate::cylindrical_radius)) {
    system = systems::polar;
  }
  std::vector<Coordinate> rest(system.begin(), system.end());
  rest.erase(std::remove_if(rest.begin(), rest.end(), has), rest.end());
  require(named.size() + rest.size() == system.size(), "--coordinates ", coordinates_text(named),
          " must name different axes from x, y and z, from R, phi and z, or from r, theta and ",
          "phi, and an angle needs its radius");
  return rest;
}

Coordinates coordinates_in_request(MeshFile const& source, Axes const& axes)
{
  std::vector<Coordinate> const& given = source.wanted.coordinates;
  std::size_t const long_axes = axes.long_axes().size();
  auto const on_axes = axes.spread(given);
  if (!on_axes || given.size() < long_axes) {
    throw InputError(concat("--coordinates ", coordinates_text(given), " names ", given.size(),
                            " axes, but the mesh in ", source.path(), " has ", long_axes));
  }
  std::vector<Coordinate> named;
  for (std::optional<Coordinate> const& coordinate : *on_axes) {
    if (coordinate) {
      named.push_back(*coordinate);
    }
  }
  std::vector<Coordinate> const rest = rest_of_system(named);
  auto next = rest.begin();
  Coordinates all{};
  for (int axis = 0; axis < 3; ++axis) {
    std::optional<Coordinate> const& coordinate = (*on_axes)[axis];
    all[axis] = coordinate ? *coordinate : *next++;
  }
  return all;
}

} // namespace

bool is_cartesian(std::vector<Coordinate> const& coordinates)
{
  return std::all_of(coordinates.begin(), coordinates.end(), support::is_straight);
}

Axes::Axes(std::vector<Index> const& shape)
{
  auto const count = static_cast<int>(shape.size());
  int spare_axes = std::max(count - 3, 0);
  int next = std::max(3 - count, 0);
  for (Index const extent : shape) {
    if (extent == 1 && spare_axes > 0) {
      in_geometry.push_back(-1);
      --spare_axes;
    } else {
      in_geometry.push_back(next);
      cells.at(next) = extent;
      ++next;
    }
  }
}

std::vector<int> Axes::long_axes() const
{
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells[axis] > 1) {
      axes.push_back(axis);
    }
  }
  return axes;
}

void set_coordinates(MeshFile const& source, Axes const& axes, Coordinates const& stated,
                     StoredMesh& mesh)
{
  if (source.wanted.coordinates.empty()) {
    mesh.geometry.coordinates = stated;
    return;
  }
  mesh.geometry.coordinates = coordinates_in_request(source, axes);

  std::vector<Coordinate> in_file;
  std::vector<Coordinate> in_request;
  for (int const axis : axes.long_axes()) {
    in_file.push_back(stated[axis]);
    in_request.push_back(mesh.geometry.coordinates[axis]);
  }
  // Files that say nothing of their coordinates count as Cartesian, so those get no warning.
  if (in_file != in_request && !is_cartesian(in_file)) {
    mesh.warnings.push_back(concat(source.path(), " has the coordinates ",
                                   coordinates_text(in_file), ", but is solved in ",
                                   coordinates_text(in_request), ", as was asked"));
  }
}

} // namespace moda::io::formats

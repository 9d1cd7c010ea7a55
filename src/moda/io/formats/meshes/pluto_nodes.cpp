// The formulas are those of PLUTO's WriteHDF5. With fewer than three dimensions, it draws a
// spherical mesh in the plane of X and Y, with the pole along Y.
#include <moda/io/formats/meshes/pluto_nodes.hpp>

#include <moda/io/formats/meshes/faces.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats::pluto_mesh {
namespace {

/// An arc tangent jumps by a full turn where the angle itself goes on rising.
void unwrap(std::vector<double>& angles)
{
  double turns = 0;
  for (std::size_t i = 1; i < angles.size(); ++i) {
    if (angles[i] + turns < angles[i - 1]) {
      turns += 2 * pi;
    }
    angles[i] += turns;
  }
}

/// A polar mesh and a spherical one differ in the sense of their angle. With the wrong sense, each
/// cell seems to be almost a full turn wide.
bool has_too_many_turns(Coordinates const& system, Faces const& faces)
{
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> const& angles = faces[axis];
    if (is_angle(system[axis]) && !angles.empty() && angles.back() - angles.front() > 2.01 * pi) {
      return true;
    }
  }
  return false;
}

} // namespace

Nodes::Nodes(MeshFile const& source, Axes const& axes)
    : dimensions_(static_cast<int>(axes.in_geometry.size())),
      rounding_(rounding_of(source.file.dataset("/node_coords/X")))
{
  std::array<Index, 3> last{};
  for (int const axis : axes.in_geometry) {
    last[axis] = axes.cells[axis];
  }
  for (int const axis : axes.in_geometry) {
    inner_lines_.push_back(read_line(source, axes, axis, {0, (last[1] + 1) / 2, last[2]}));
    outer_lines_.push_back(read_line(source, axes, axis, {0, 0, 0}));
    outer_lines_.push_back(read_line(source, axes, axis, last));
  }
  for (Line const& line : outer_lines_) {
    for (Point const& point : line.points) {
      double const distance = std::hypot(point[0], point[1], point[2]);
      require(std::isfinite(distance), "a node in ", source.path(), " is not finite");
      farthest_ = std::max(farthest_, distance);
    }
  }
}

Nodes::Line Nodes::read_line(MeshFile const& source, Axes const& axes, int axis,
                             std::array<Index, 3> const& start) const
{
  Line line{axis, start, std::vector<Point>(axes.cells[axis] + 1)};
  line.start[axis] = 0;
  Part part;
  std::vector<Index> shape;
  for (int const other : axes.in_geometry) {
    shape.push_back(axes.cells[other] + 1);
    part.first.push_back(line.start[other]);
    part.extents.push_back(other == axis ? shape.back() : 1);
  }
  for (int component = 0; component < dimensions_; ++component) {
    Dataset const nodes = source.file.dataset(concat("/node_coords/", "XYZ"[component]));
    require(nodes.shape == shape, source.name_of(nodes), " has shape ", tuple_text(nodes.shape),
            ", but the mesh needs ", tuple_text(shape));
    std::vector<double> const values = source.values(nodes, part);
    for (std::size_t i = 0; i < values.size(); ++i) {
      line.points[i][component] = values[i];
    }
  }
  return line;
}

double Nodes::coordinate_of(Point const& point, Coordinates const& system, int axis) const
{
  auto const [x, y, z] = point;
  bool const is_curved = system == systems::polar || system == systems::spherical;
  if (!is_curved || system[axis] == Coordinate::z) {
    return point[2 - axis];
  }
  if (system[axis] == Coordinate::cylindrical_radius) {
    return std::hypot(x, y);
  }
  if (system[axis] == Coordinate::radius) {
    return std::hypot(x, y, z);
  }
  if (system[axis] == Coordinate::phi) {
    return std::atan2(y, x);
  }
  return dimensions_ == 3 ? std::atan2(std::hypot(x, y), z) : std::atan2(x, y);
}

Nodes::Point Nodes::point_at(Coordinates const& system, double x1, double x2, double x3) const
{
  if (system == systems::polar) {
    return {x1 * std::cos(x2), x1 * std::sin(x2), x3};
  }
  if (system == systems::spherical && dimensions_ == 3) {
    return {x1 * std::sin(x2) * std::cos(x3), x1 * std::sin(x2) * std::sin(x3), x1 * std::cos(x2)};
  }
  if (system == systems::spherical) {
    return {x1 * std::sin(x2), x1 * std::cos(x2), 0};
  }
  return {x1, x2, x3};
}

Faces Nodes::faces(Coordinates const& system) const
{
  Faces faces;
  for (Line const& line : inner_lines_) {
    for (Point const& point : line.points) {
      faces[line.axis].push_back(coordinate_of(point, system, line.axis));
    }
    if (is_angle(system[line.axis])) {
      unwrap(faces[line.axis]);
    }
  }
  return faces;
}

bool Nodes::agree_with(Coordinates const& system, Faces const& faces) const
{
  // The one line of a curved run is shortened by an angle that the file does not hold.
  if (dimensions_ == 1 && (system == systems::polar || system == systems::spherical)) {
    return true;
  }
  // This is well above rounding, and far below the difference between two systems.
  double const tolerance = 1e-5 * farthest_;
  auto const is_in_place = [&](Point const& point, std::array<Index, 3> const& index) {
    std::array<double, 3> x{};
    for (int axis = 3 - dimensions_; axis < 3; ++axis) {
      x[axis] = faces[axis][index[axis]];
    }
    Point const expected = point_at(system, x[2], x[1], x[0]);
    double const distance =
        std::hypot(point[0] - expected[0], point[1] - expected[1], point[2] - expected[2]);
    return distance <= tolerance;
  };
  for (std::vector<Line> const* const lines : {&inner_lines_, &outer_lines_}) {
    for (Line const& line : *lines) {
      std::array<Index, 3> index = line.start;
      for (Point const& point : line.points) {
        if (!is_in_place(point, index)) {
          return false;
        }
        ++index[line.axis];
      }
    }
  }
  return !has_too_many_turns(system, faces);
}

} // namespace moda::io::formats::pluto_mesh

#include "report/mesh_nodes.hpp"

#include "cases/common/read_field.hpp"

namespace miniapp {
namespace {

/// The coordinates of a box's nodes on each of the three axes.
std::array<std::vector<double>, 3> node_coordinates(MeshLayout const& layout, LeafBox const& box)
{
  std::array<std::vector<double>, 3> coordinates;
  for (int axis = 0; axis < 3; ++axis) {
    coordinates[axis] = {flat_coordinate(layout, axis)};
  }
  std::vector<int> const axes = drawn_axes(layout);
  for (int const axis : axes) {
    coordinates[axis] = box.faces[axis];
  }
  if (axes.size() == 1) {
    std::vector<double> const& faces = box.faces[axes.front()];
    std::vector<double> ends;
    for (std::size_t cell = 0; cell + 1 < faces.size(); ++cell) {
      ends.insert(ends.end(), {faces[cell], faces[cell + 1]});
    }
    coordinates[axes.front()] = ends;
  }
  return coordinates;
}

} // namespace

std::vector<int> drawn_axes(MeshLayout const& layout)
{
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout.root_cells(axis) > 1) {
      axes.push_back(axis);
    }
  }
  return axes;
}

double flat_coordinate(MeshLayout const& layout, int axis)
{
  double const low = layout.geometry.faces[axis].front();
  double const high = layout.geometry.faces[axis].back();
  // An axis that a file lacks runs from 0 to 1, and a user expects such a plane at 0.
  if (support::is_straight(layout.geometry.coordinates[axis]) && low <= 0 && high >= 0) {
    return 0;
  }
  return (low + high) / 2;
}

std::vector<Index> node_shape(MeshLayout const& layout, LeafBox const& box)
{
  std::array<std::vector<double>, 3> const coordinates = node_coordinates(layout, box);
  std::vector<Index> shape;
  for (int const axis : drawn_axes(layout)) {
    shape.push_back(static_cast<Index>(coordinates[axis].size()));
  }
  return shape;
}

bool nodes_fit_floats(MeshLayout const& layout, std::vector<LeafBox> const& boxes)
{
  // Rounding then moves a node by less than a hundredth of its cell.
  constexpr double least_relative_width = 100 * std::numeric_limits<float>::epsilon();
  constexpr double farthest = std::numeric_limits<float>::max();
  constexpr double least_width = 100 * std::numeric_limits<float>::min();
  for (int const axis : drawn_axes(layout)) {
    for (LeafBox const& box : boxes) {
      std::vector<double> const& faces = box.faces[axis];
      for (std::size_t cell = 0; cell + 1 < faces.size(); ++cell) {
        double const distance = std::max(std::abs(faces[cell]), std::abs(faces[cell + 1]));
        double const width = faces[cell + 1] - faces[cell];
        if (distance > farthest || width < std::max(least_relative_width * distance, least_width)) {
          return false;
        }
      }
    }
  }
  return true;
}

template <class Real>
std::vector<Real> nodes_of(MeshLayout const& layout, std::vector<LeafBox> const& boxes)
{
  // The nodes can be larger than the fields, so the vector must not grow by doubling.
  std::size_t count = 0;
  for (LeafBox const& box : boxes) {
    count += static_cast<std::size_t>(count_of(node_shape(layout, box)));
  }
  std::vector<Real> nodes;
  nodes.reserve(3 * count);

  for (LeafBox const& box : boxes) {
    std::array<std::vector<double>, 3> const coordinates = node_coordinates(layout, box);
    for (double const first : coordinates[0]) {
      for (double const second : coordinates[1]) {
        for (double const third : coordinates[2]) {
          for (double const component : cartesian_point(layout, {first, second, third})) {
            nodes.push_back(static_cast<Real>(component));
          }
        }
      }
    }
  }
  return nodes;
}

template std::vector<float> nodes_of(MeshLayout const&, std::vector<LeafBox> const&);
template std::vector<double> nodes_of(MeshLayout const&, std::vector<LeafBox> const&);

} // namespace miniapp

// Translates between a dataset's axes and the three that the solver is given.
#include "cases/grid/layout.hpp"

#include <moda/support/long_cells.hpp>

#include <algorithm>
#include <cmath>

namespace miniapp {
namespace {

std::vector<Index> axis_flags(char const* option, std::vector<Index> const& axes, std::size_t count)
{
  std::vector<Index> is_named(count, 0);
  for (Index const axis : axes) {
    require(axis < static_cast<Index>(count), option, " names axis ", axis,
            ", but the grid has axes 0 to ", count - 1);
    is_named[axis] = 1;
  }
  return is_named;
}

} // namespace

std::vector<int> GridLayout::long_axes() const
{
  auto const axis_count = static_cast<int>(shape.size());
  std::vector<int> axes;
  for (int axis = 0; axis < axis_count; ++axis) {
    if (shape[axis] != 1) {
      axes.push_back(axis);
    }
  }
  if (axes.empty()) {
    axes.push_back(axis_count - 1);
  }
  return axes;
}

std::vector<double> GridLayout::per_axis(std::vector<double> const& values) const
{
  if (values.size() == shape.size()) {
    return values;
  }
  std::vector<int> const axes = long_axes();
  if (values.size() != 1 && values.size() != axes.size()) {
    return {};
  }
  std::vector<double> spread(shape.size(), values.front());
  for (std::size_t i = 0; i < values.size(); ++i) {
    spread[axes[i]] = values[i];
  }
  return spread;
}

void GridLayout::set_boundaries(Request const& request, EscapeLayer default_layer)
{
  escape_layer.clear();
  for (Index const extent : shape) {
    escape_layer.push_back(request.escape_layer.value_or(default_layer).cells_on(extent));
  }
  mirror = axis_flags("--mirror", request.mirror_axes, shape.size());
  mirror_high = axis_flags("--mirror-high", request.mirror_high_axes, shape.size());
  periodic = axis_flags("--periodic", request.periodic_axes, shape.size());
  mirror_plane.assign(shape.size(), 0);
  for (Index const axis : request.periodic_axes) {
    require(mirror[axis] + mirror_high[axis] == 0, "axis ", axis,
            " cannot be periodic and have a mirror too");
  }
}

std::array<Index, 3> GridLayout::ghosts_of_solver() const
{
  std::vector<int> const axes = long_axes();
  std::array<Index, 3> counts{};
  std::transform(axes.begin(), axes.end(), counts.end() - axes.size(),
                 [&](int axis) { return ghosts(axis); });
  return counts;
}

Block GridLayout::in_dataset(Block block) const
{
  std::array<Index, 3> const counts = ghosts_of_solver();
  for (int axis = 0; axis < 3; ++axis) {
    block.first[axis] += counts[axis];
  }
  return block;
}

moda::GridGeometry<3> GridLayout::geometry() const
{
  std::vector<int> const axes = long_axes();
  moda::GridGeometry<3> result({1, 1, 1}, spacing[axes.front()]);
  result.escape_layer.fill(0);
  std::size_t to = 3 - axes.size();
  for (int const from : axes) {
    result.extents[to] = shape[from] - ghosts(from);
    result.spacing[to] = spacing[from];
    result.escape_layer[to] = escape_layer[from];
    result.mirror[to] = mirror[from] != 0;
    result.mirror_high[to] = mirror_high[from] != 0;
    result.periodic[to] = periodic[from] != 0;
    result.vertex_centred[to] = mirror_plane[from] != std::floor(mirror_plane[from]);
    ++to;
  }
  return result;
}

void GridLayout::describe(Description& description) const
{
  description.shape = shape;
  description.cells = cells_of(Block{{}, geometry().extents});
  std::vector<double> widths;
  for (int const axis : long_axes()) {
    widths.push_back(spacing[axis]);
  }
  description.has_long_cells = support::is_long_cell(widths);
  description.geometry = {{"spacing", spacing},           {"corner", corner},
                          {"escape_layer", escape_layer}, {"mirror", mirror},
                          {"mirror_plane", mirror_plane}, {"mirror_high", mirror_high},
                          {"periodic", periodic}};

  std::vector<int> const axes = long_axes();
  PictureGrid& picture = description.picture;
  if (axes.size() == 1) {
    picture = {{1}, {0}, {spacing[axes.front()]}}; // A line is shown as a strip of square cells.
  }
  for (int const axis : axes) {
    picture.extents.push_back(shape[axis]);
    picture.corner.push_back(corner[axis]);
    picture.spacing.push_back(spacing[axis]);
  }
}

moda::io::Part part_of(std::vector<Index> const& shape, Block const& block)
{
  moda::io::Part part{std::vector<Index>(shape.size(), 0), std::vector<Index>(shape.size(), 0)};
  if (cells_of(block) == 0) {
    return part;
  }
  // The long axes are the last ones of the block, so they are matched from the back.
  int from = 2;
  for (int axis = static_cast<int>(shape.size()) - 1; axis >= 0; --axis) {
    if (shape[axis] == 1) {
      part.extents[axis] = 1;
    } else {
      part.first[axis] = block.first[from];
      part.extents[axis] = block.extents[from];
      --from;
    }
  }
  return part;
}

} // namespace miniapp

#include "grid/description.hpp"

#include <cmath>

namespace miniapp {

std::vector<int> GridDescription::long_axes() const
{
  int const rank = static_cast<int>(shape.size());
  std::vector<int> axes;
  for (int axis = 0; axis < rank; ++axis) {
    if (shape[axis] != 1 || (axes.empty() && axis == rank - 1)) {
      axes.push_back(axis);
    }
  }
  return axes;
}

std::vector<double> GridDescription::per_axis(std::vector<double> const& values) const
{
  auto const axes = long_axes();
  if (values.size() == shape.size()) {
    return values;
  }
  if (values.size() != 1 && values.size() != axes.size()) {
    return {};
  }
  std::vector<double> spread(shape.size(), values.front());
  for (std::size_t i = 0; i < values.size(); ++i) {
    spread[axes[i]] = values[i];
  }
  return spread;
}

void GridDescription::set_boundaries(Settings const& settings, EscapeLayer default_layer)
{
  EscapeLayer const layer = settings.escape_layer.value_or(default_layer);
  escape_layer.clear();
  for (Index const extent : shape) {
    double const share = std::max(1.0, std::round(layer.amount / 100 * double(extent)));
    escape_layer.push_back(std::llround(layer.percent && layer.amount > 0 ? share : layer.amount));
  }
  mirror.assign(shape.size(), 0);
  for (Index const axis : settings.mirror) {
    require(axis < static_cast<Index>(shape.size()), "--mirror names axis ", axis,
            ", but the grid ", tuple_text(shape), " has axes 0 to ", shape.size() - 1);
    mirror[axis] = 1;
  }
}

moda::GridGeometry<3> GridDescription::geometry() const
{
  auto const axes = long_axes();
  moda::GridGeometry<3> result({1, 1, 1}, spacing[axes.front()]);
  result.escape_layer.fill(0);
  std::size_t to = 3 - axes.size();
  for (int const from : axes) {
    result.extents[to] = shape[from];
    result.spacing[to] = spacing[from];
    result.escape_layer[to] = escape_layer[from];
    result.mirror[to++] = mirror[from] != 0;
  }
  return result;
}

NamedValues GridDescription::named_values() const
{
  return {
      {"spacing", spacing}, {"corner", corner}, {"escape_layer", escape_layer}, {"mirror", mirror}};
}

moda::io::Part part_of(std::vector<Index> const& shape, moda::mpi::Block<3> const& block)
{
  moda::io::Part part{std::vector<Index>(shape.size()),
                      std::vector<Index>(shape.size(), cells_of(block) != 0 ? 1 : 0)};
  int from = 3;
  for (auto axis = shape.size(); axis-- > 0;) {
    if (shape[axis] != 1) {
      part.first[axis] = block.first[--from];
      part.extents[axis] = block.extents[from];
    }
  }
  return part;
}

moda::io::Part with_bins(moda::io::Part part, Index first, Index count)
{
  part.first.insert(part.first.begin(), first);
  part.extents.insert(part.extents.begin(), count);
  return part;
}

} // namespace miniapp

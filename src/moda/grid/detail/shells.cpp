#include <moda/grid/detail/shells.hpp>

#include <cmath>
#include <map>

namespace moda::detail {
namespace {

/// Evenly spread unit vectors within the axes that are present.
std::vector<Point> unit_points(std::vector<int> const& axes, int count)
{
  if (axes.size() == 3) {
    return thomson_points(count);
  }
  std::vector<Point> points(axes.size() == 2 ? count : 2);
  for (std::size_t i = 0; i < points.size(); ++i) {
    double const angle =
        2 * std::acos(-1.0) * static_cast<double>(i) / static_cast<double>(points.size());
    for (std::size_t k = 0; k < axes.size(); ++k) {
      points[i][axes[k]] = k == 0 ? std::cos(angle) : std::sin(angle);
    }
  }
  return points;
}

/// Halves the samples along their widest axis, again and again, until each part is one group.
void gather_groups(std::vector<SamplePoint>& shell)
{
  using Part = std::pair<std::vector<SamplePoint>::iterator, std::vector<SamplePoint>::iterator>;
  for (std::vector<Part> parts{{shell.begin(), shell.end()}}; !parts.empty();) {
    auto const [begin, end] = parts.back();
    parts.pop_back();
    int const groups = divide_up(static_cast<int>(end - begin), sample_group);
    if (groups < 2) {
      continue;
    }
    auto const along = [](int axis) {
      return [axis](auto const& a, auto const& b) { return a.direction[axis] < b.direction[axis]; };
    };
    PerAxis<double> widths{};
    for (int axis = 0; axis < 3; ++axis) {
      auto const [low, high] = std::minmax_element(begin, end, along(axis));
      widths[axis] = high->direction[axis] - low->direction[axis];
    }
    auto const widest = std::max_element(widths.begin(), widths.end()) - widths.begin();
    std::stable_sort(begin, end, along(static_cast<int>(widest)));
    parts.emplace_back(begin, begin + groups / 2 * sample_group);
    parts.emplace_back(begin + groups / 2 * sample_group, end);
  }
}

} // namespace

std::vector<std::vector<SamplePoint>>
make_shells(PerAxis<Index> const& extents, PerAxis<double> const& spacing, Options const& options)
{
  std::vector<int> axes;
  double widest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (extents[axis] > 1) {
      axes.push_back(axis);
      widest = std::max(widest, spacing[axis]);
    }
  }
  std::vector<std::vector<SamplePoint>> shells;
  auto const points = unit_points(axes, options.samples);
  int const limit = options.max_radius > 0 ? options.max_radius : std::numeric_limits<int>::max();
  bool leaves = axes.empty();
  for (int radius = options.paper ? 1 : std::min(2, limit); !leaves;) {
    std::map<PerAxis<int>, SamplePoint> cells;
    for (Point const& point : points) {
      PerAxis<int> offset{};
      Point position{};
      for (int const axis : axes) {
        double const width = spacing[axis] / widest;
        double const steps = std::round(radius * point[axis] / width);
        // Twice the extent is outside even after a reflection.
        auto const outside = static_cast<double>(2 * extents[axis]);
        offset[axis] = static_cast<int>(std::clamp(steps, -outside, outside));
        position[axis] = steps * width;
        leaves = leaves || offset[axis] >= extents[axis];
      }
      SamplePoint& cell = cells[offset];
      cell.offset = offset;
      for (int const axis : axes) {
        cell.direction[axis] = position[axis] / std::hypot(position[0], position[1], position[2]);
        cell.pull[axis] += point[axis];
      }
    }
    auto& shell = shells.emplace_back();
    for (auto const& cell : cells) {
      shell.push_back(cell.second);
    }
    gather_groups(shell);
    if (radius == limit) {
      break;
    }
    radius = std::min(limit, radius + (options.paper ? 1 : std::max(1, radius / 4)));
  }
  return shells;
}

} // namespace moda::detail

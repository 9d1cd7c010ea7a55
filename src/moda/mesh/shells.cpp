#include <moda/mesh/shells.hpp>

#include <moda/support/thomson.hpp>

#include <cmath>
#include <map>

namespace moda::detail {
namespace {

/// A Sample in double precision and in the caller's axis order.
struct ExactSample {
  PerAxis<int> offset;
  Point direction, point_sum;
};

using ExactShell = std::vector<ExactSample>;

/// Evenly spread unit vectors within the axes that are present.
std::vector<Point> unit_points(std::vector<int> const& axes, int count)
{
  if (axes.size() == 3) {
    return thomson_points(count);
  }
  // A line has only two directions, which are those of a circle with two points.
  std::vector<Point> points(axes.size() == 2 ? count : 2);
  for (std::size_t n = 0; n < points.size(); ++n) {
    double const angle =
        2 * std::acos(-1.0) * static_cast<double>(n) / static_cast<double>(points.size());
    points[n][axes.back()] = std::sin(angle);
    points[n][axes.front()] = std::cos(angle);
  }
  return points;
}

/// An offset that fits an int, and leads to the same place as so many cells do.
int offset_of(double cells, Box const& box, int axis)
{
  auto const extent = static_cast<double>(box.whole[axis]);
  if (box.is_open_below(axis) || box.is_open_above(axis)) {
    // Twice the extent is outside even after a reflection.
    return static_cast<int>(std::clamp(cells, -2 * extent, 2 * extent));
  }
  // The cells repeat. Only a huge offset is reduced, so that points in different images of a cell
  // stay different samples.
  bool const shares_ends = box.mirror[axis] && box.vertex_centred[axis];
  double const period = 2 * (shares_ends ? extent - 1 : extent);
  return static_cast<int>(std::abs(cells) < 0x1p29 ? cells : std::fmod(cells, period));
}

/// Rounds the points on a sphere to cells. The radius counts cells of the widest spacing.
ExactShell round_to_cells(std::vector<Point> const& points, int radius, Box const& box,
                          std::vector<int> const& axes)
{
  double widest = 0;
  for (int const axis : axes) {
    widest = std::max(widest, box.spacing[axis]);
  }
  std::map<PerAxis<int>, ExactSample> samples;
  for (Point const& point : points) {
    PerAxis<int> offset{};
    Point position{};
    for (int const axis : axes) {
      double const width = box.spacing[axis] / widest;
      double const cells = std::round(radius * point[axis] / width);
      offset[axis] = offset_of(cells, box, axis);
      position[axis] = cells * width;
    }
    ExactSample& sample = samples[offset];
    sample.offset = offset;
    for (int const axis : axes) {
      sample.direction[axis] = position[axis] / std::hypot(position[0], position[1], position[2]);
      sample.point_sum[axis] += point[axis];
    }
  }
  ExactShell shell;
  for (auto const& entry : samples) {
    shell.push_back(entry.second);
  }
  return shell;
}

/// Halves the samples across their widest axis, again and again, until each part is one group.
void sort_into_groups(ExactShell& shell)
{
  auto const along = [](int axis) {
    return [axis](auto const& a, auto const& b) { return a.direction[axis] < b.direction[axis]; };
  };
  std::vector<std::pair<ExactShell::iterator, ExactShell::iterator>> parts{
      {shell.begin(), shell.end()}};
  while (!parts.empty()) {
    auto const [begin, end] = parts.back();
    parts.pop_back();
    int const groups = divide_up(static_cast<int>(end - begin), sample_group);
    if (groups < 2) {
      continue;
    }
    PerAxis<double> widths{};
    for (int axis = 0; axis < 3; ++axis) {
      auto const [low, high] = std::minmax_element(begin, end, along(axis));
      widths[axis] = high->direction[axis] - low->direction[axis];
    }
    auto const widest = std::max_element(widths.begin(), widths.end()) - widths.begin();
    std::stable_sort(begin, end, along(static_cast<int>(widest)));
    auto const middle = begin + groups / 2 * sample_group;
    parts.emplace_back(begin, middle);
    parts.emplace_back(middle, end);
  }
}

/// Whether no larger shell is needed. That is so if a sample lies beyond an open face, even from
/// the farthest cell. A grid with no open face is searched as far as its diagonal is long.
bool is_last_shell(ExactShell const& shell, int radius, Box const& box,
                   std::vector<int> const& axes)
{
  bool has_open_face = false;
  double diagonal = 0;
  for (int const axis : axes) {
    Index const extent = box.whole[axis];
    diagonal = std::hypot(diagonal, static_cast<double>(extent) * box.spacing[axis]);
    if (!box.is_open_above(axis) && !box.is_open_below(axis)) {
      continue;
    }
    has_open_face = true;
    int const outward = box.is_open_above(axis) ? 1 : -1;
    for (ExactSample const& sample : shell) {
      if (outward * sample.offset[axis] >= extent) {
        return true;
      }
    }
  }
  return !has_open_face && radius * box.widest_spacing() >= diagonal;
}

template <class Real>
Vec<Real> to_vec(Point const& point)
{
  return Vec<double>{point[0], point[1], point[2]}.as<Real>();
}

} // namespace

int next_radius(int radius, Options const& options)
{
  // The paper tries every radius. But one of 1 has too few cells to give a good direction, and
  // growth by a quarter keeps a flat field from costing a shell for each cell of distance.
  int const next = options.paper ? radius + 1 : std::max(2, radius + std::max(1, radius / 4));
  return options.max_radius > 0 ? std::min(next, options.max_radius) : next;
}

template <class Real>
std::vector<std::vector<Sample<Real>>> make_shells(Box const& box, AxisOrder order,
                                                   Options const& options)
{
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (box.whole[axis] > 1) {
      axes.push_back(axis);
    }
  }
  std::vector<std::vector<Sample<Real>>> shells;
  if (axes.empty()) {
    return shells;
  }
  auto const points = unit_points(axes, options.samples);
  for (int radius = next_radius(0, options);; radius = next_radius(radius, options)) {
    ExactShell exact = round_to_cells(points, radius, box, axes);
    sort_into_groups(exact);
    auto& shell = shells.emplace_back();
    for (ExactSample const& sample : exact) {
      shell.push_back({order.cell(sample.offset), to_vec<Real>(sample.direction),
                       to_vec<Real>(sample.point_sum)});
    }
    if (radius == options.max_radius || is_last_shell(exact, radius, box, axes)) {
      return shells;
    }
  }
}

template <class Real>
std::vector<std::vector<Sample<Real>>> make_spheres(std::vector<int> const& present, Index reach,
                                                    Options const& options)
{
  std::vector<Sample<Real>> sphere;
  for (Point const& point : unit_points(present, options.samples)) {
    sphere.push_back({{0, 0, 0}, to_vec<Real>(point), to_vec<Real>(point)});
  }
  std::vector<std::vector<Sample<Real>>> shells;
  for (int radius = next_radius(0, options);; radius = next_radius(radius, options)) {
    shells.push_back(sphere);
    if (radius == options.max_radius || radius >= reach) {
      return shells;
    }
  }
}

template std::vector<std::vector<Sample<float>>> make_spheres(std::vector<int> const&, Index,
                                                              Options const&);
template std::vector<std::vector<Sample<double>>> make_spheres(std::vector<int> const&, Index,
                                                               Options const&);
template std::vector<std::vector<Sample<float>>> make_shells(Box const&, AxisOrder, Options const&);
template std::vector<std::vector<Sample<double>>> make_shells(Box const&, AxisOrder,
                                                              Options const&);

} // namespace moda::detail

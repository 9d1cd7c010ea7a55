// The points of the shells, as docs/algorithm.md defines them, for the check of the search.
#pragma once

#include <moda/support/thomson.hpp>
#include <moda/support/vec.hpp>
#include <moda/verify/detail/checked_grid.hpp>

#include <set>

namespace moda::verify::detail {

using Vector = support::Vec<double>;

KOKKOS_INLINE_FUNCTION Vector as_vector(Cell offset)
{
  return support::Vec<int>{offset.i, offset.j, offset.k}.as<double>();
}

/// A point on a shell, and the cell to which it rounds.
struct ShellPoint {
  Cell offset;
  /// Points that round to the same cell are one sample. This is set for just one of them.
  bool stands_for_sample;
  /// The unit vectors toward the point and toward its cell.
  Vector unit, toward_cell;
};

/// The points of a sphere, a circle or a line within the given axes. A point such as 3 cos(60
/// degrees) lies half-way between two cells, so the order of the operations here and in ShellPoints
/// is part of the definition of a shell.
inline std::vector<support::Point> unit_vectors(std::vector<int> const& axes, int samples)
{
  if (axes.size() == 3) {
    return support::thomson_points(samples);
  }
  std::vector<support::Point> units;
  if (axes.size() == 2) {
    double const full_turn = 2 * std::acos(-1.0);
    for (int n = 0; n < samples; ++n) {
      support::Point& unit = units.emplace_back();
      unit[axes[0]] = std::cos(full_turn * n / samples);
      unit[axes[1]] = std::sin(full_turn * n / samples);
    }
  } else {
    for (double const sign : {1.0, -1.0}) {
      units.emplace_back()[axes[0]] = sign;
    }
  }
  return units;
}

inline int first_radius(Options const& options)
{
  return options.paper || options.max_radius == 1 ? 1 : 2;
}

inline int radius_after(int radius, Options const& options)
{
  radius += options.paper ? 1 : std::max(1, radius / 4);
  return options.max_radius == 0 ? radius : std::min(radius, options.max_radius);
}

/// All shells of a search, on the host.
class ShellPoints {
public:
  ShellPoints(Cells const& cells, support::PerAxis<double> const& spacing, Options const& options)
      : extents_{cells.whole.i, cells.whole.j, cells.whole.k}, ends_{cells.ends[0], cells.ends[1],
                                                                     cells.ends[2]},
        spacing_(spacing)
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (extents_[axis] > 1) {
        axes_.push_back(axis);
        widest_spacing_ = std::max(widest_spacing_, spacing[axis]);
      }
    }
    if (axes_.empty()) {
      return; // A lone cell escapes, and searches nothing.
    }
    units_ = unit_vectors(axes_, options.samples);

    int radius = first_radius(options);
    add_shell(radius);
    while (radius != options.max_radius && !leaves_grid_ && !spans_closed_grid(radius)) {
      radius = radius_after(radius, options);
      add_shell(radius);
    }
  }

  /// The points of one shell after those of another, from the smallest shell up.
  std::vector<ShellPoint> const& all() const { return points_; }
  int per_shell() const { return static_cast<int>(units_.size()); }
  /// The largest offset of any point along each axis.
  Cell reach() const { return {reach_[0], reach_[1], reach_[2]}; }
  double widest_spacing() const { return widest_spacing_; }

private:
  /// A grid with no open face is searched until the radius reaches the length of its diagonal.
  bool spans_closed_grid(int radius) const
  {
    double diagonal = 0;
    for (int const axis : axes_) {
      if (!ends_[axis].is_closed()) {
        return false;
      }
      diagonal = std::hypot(diagonal, extents_[axis] * spacing_[axis]);
    }
    return radius * widest_spacing_ >= diagonal;
  }

  /// A number of cells along an axis, as an offset that fits an int.
  int narrowed(double cells, int axis) const
  {
    double const twice_extent = 2.0 * extents_[axis];
    if (!ends_[axis].is_closed()) {
      // From twice the extent on, not even a mirror brings a point back into the grid.
      return static_cast<int>(std::clamp(cells, -twice_extent, twice_extent));
    }
    if (std::abs(cells) < 0x1p29) {
      return static_cast<int>(cells);
    }
    bool const is_shorter = ends_[axis].low_mirror && ends_[axis].vertex_centred;
    return static_cast<int>(std::fmod(cells, is_shorter ? twice_extent - 2 : twice_extent));
  }

  void add_shell(int radius)
  {
    std::set<support::PerAxis<int>> samples;
    // The last of the points in a cell stands for it, so they are taken from the back.
    for (auto point = units_.rbegin(); point != units_.rend(); ++point) {
      support::PerAxis<int> offset{};
      Vector to_cell{};
      for (int const axis : axes_) {
        double const cell_width = spacing_[axis] / widest_spacing_;
        double const cells = std::round(radius * (*point)[axis] / cell_width);
        offset[axis] = narrowed(cells, axis);
        to_cell = to_cell.with(axis, cells * cell_width);
        reach_[axis] = std::max(reach_[axis], std::abs(offset[axis]));
        int const outward = ends_[axis].high_mirror ? -offset[axis] : offset[axis];
        leaves_grid_ = leaves_grid_ || (outward >= extents_[axis] && !ends_[axis].is_closed());
      }
      bool const is_new = samples.insert(offset).second;
      points_.push_back({{offset[0], offset[1], offset[2]},
                         is_new,
                         {(*point)[0], (*point)[1], (*point)[2]},
                         unit(to_cell)});
    }
  }

  support::PerAxis<int> extents_;
  support::PerAxis<Ends> ends_;
  support::PerAxis<double> spacing_;
  /// The axes that have more than one cell.
  std::vector<int> axes_;
  double widest_spacing_ = 0;
  std::vector<support::Point> units_;
  std::vector<ShellPoint> points_;
  support::PerAxis<int> reach_{};
  /// Whether a point lies beyond an open face from every cell, so that every search has ended.
  bool leaves_grid_ = false;
};

} // namespace moda::verify::detail

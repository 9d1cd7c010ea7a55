// Finds and removes the overlaps among the boxes of one level.
#pragma once

#include <moda/core/index.hpp>

#include <array>
#include <vector>

namespace moda::io::formats {

/// The points from `low` up to, but without, `high`.
struct PointBox {
  std::array<Index, 3> low{}, high{};

  Index extent(int axis) const { return high[axis] - low[axis]; }
  /// It is a double, since the product may not fit an integer.
  double points() const;
  bool is_empty() const { return points() == 0; }
};

PointBox intersection(PointBox const& a, PointBox const& b);

/// The least box that holds them all.
PointBox hull(std::vector<PointBox> const& boxes);

/// Whether two of the boxes share a point, once one has grown by `margin` on every side.
bool any_meet(std::vector<PointBox> const& boxes, Index margin);

/// Takes from each box the points that earlier ones have. One that would be left with none takes
/// a layer from an earlier one instead, if it can. Returns false if some points are then in no box,
/// since what was left of one was no box itself.
bool make_disjoint(std::vector<PointBox>& boxes);

} // namespace moda::io::formats

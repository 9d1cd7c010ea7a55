// The images of points and boxes along the periodic axes, for the checks of particles.
#pragma once

#include <moda/support/vec.hpp>

#include <algorithm>
#include <vector>

namespace moda::verify::detail {

using Position = support::Vec<double>;

/// It works in the tree's coordinates, and tries the images of the two adjacent boxes one by one.
class ParticleImages {
public:
  using Box = support::Bounds<double>;

  struct Axis {
    int number;
    /// The coordinates of its two faces.
    double low, high;

    double period() const { return high - low; }
  };

  void add_axis(Axis const& axis) { axes_.push_back(axis); }

  /// Whether any axis is periodic.
  bool exist() const { return !axes_.empty(); }

  /// The periodic axes.
  std::vector<Axis> const& axes() const { return axes_; }

  bool is_periodic(int number) const
  {
    return std::any_of(axes_.begin(), axes_.end(),
                       [&](Axis const& axis) { return axis.number == number; });
  }

  /// Stretches a box to the periodic faces.
  Box stretched(Box box) const
  {
    for (Axis const& axis : axes_) {
      box = {box.low.with(axis.number, axis.low), box.high.with(axis.number, axis.high)};
    }
    return box;
  }

  /// The gaps along each axis from one box to the nearest image of another. Both lie between the
  /// faces. A gap is zero where the boxes overlap.
  Position gaps(Box const& from, Box const& to) const
  {
    Position gaps = upper(from.low - to.high, to.low - from.high);
    for (Axis const& axis : axes_) {
      // Each is summed from its two sides of the face, so that a small gap keeps its digits.
      int const n = axis.number;
      double const to_image_above = (axis.high - from.high[n]) + (to.low[n] - axis.low);
      double const to_image_below = (axis.high - to.high[n]) + (from.low[n] - axis.low);
      gaps = gaps.with(n, std::min({gaps[n], to_image_above, to_image_below}));
    }
    return upper(gaps, Position{});
  }

  double distance(Position from, Position to) const
  {
    if (!exist()) {
      return norm(to - from);
    }
    return norm(gaps({from, from}, {to, to}));
  }

  /// The image of any point that lies between the faces.
  Position inside(Position point) const
  {
    for (Axis const& axis : axes_) {
      double const middle = (axis.low + axis.high) / 2;
      double const off_middle = std::remainder(point[axis.number] - middle, axis.period());
      point = point.with(axis.number, middle + off_middle);
    }
    return point;
  }

  /// Calls `visit(image)` for the image of a point that is nearest to `target`, and for any other
  /// that an error of `blur` in either could make the nearest.
  template <class Visit>
  void for_each_nearest(Position point, Position target, double blur, Visit const& visit) const
  {
    // Each bit of a choice tells whether to take the second nearest image along one axis.
    for (unsigned choice = 0; choice < 1U << axes_.size(); ++choice) {
      Position image = point;
      bool may_be_nearest = true;
      for (std::size_t n = 0; n < axes_.size() && may_be_nearest; ++n) {
        int const number = axes_[n].number;
        double const period = axes_[n].period();
        double miss = std::remainder(point[number] - target[number], period);
        if ((choice >> n & 1U) != 0) {
          miss -= std::copysign(period, miss);
          may_be_nearest = std::abs(miss) <= period / 2 + blur;
        }
        image = image.with(number, target[number] + miss);
      }
      if (may_be_nearest) {
        visit(image);
      }
    }
  }

private:
  std::vector<Axis> axes_;
};

} // namespace moda::verify::detail

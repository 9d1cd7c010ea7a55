// Which leaves touch, and how wide each leaf is, as far as their boxes tell.
#pragma once

#include <moda/verify/detail/leaf_boxes.hpp>
#include <moda/verify/detail/leaf_hierarchy.hpp>

#include <array>

namespace moda::verify::detail {

/// Keeps the least few of some distances, and the largest.
class RankedDistances {
public:
  void add(double distance)
  {
    ++count_;
    largest_ = std::max(largest_, distance);
    for (double& kept : least_) {
      if (distance < kept) {
        std::swap(distance, kept);
      }
    }
  }

  int count() const { return count_; }
  double largest() const { return largest_; }
  /// The least has the rank 1.
  double of_rank(int rank) const { return least_.at(rank - 1); }

private:
  static constexpr double none = support::infinity<double>;

  std::array<double, 4> least_{none, none, none, none};
  double largest_ = 0;
  int count_ = 0;
};

template <class Real>
class LeafNeighbours {
public:
  LeafNeighbours(CheckedTree<Real> const& tree, std::vector<BoxRange<Real>> boxes)
      : tree_(tree), boxes_(std::move(boxes)),
        hierarchy_(tree.leaf_count(), [&](int leaf) { return boxes_[leaf].outer; }),
        widths_(tree.leaf_count())
  {
    if (tree.leaf_count() == 1) {
      widths_[0] = width_of_lone_leaf();
      return;
    }
    tree.for_each_leaf("moda::verify::measure_widths",
                       [&](int leaf) { widths_[leaf] = measure_width(leaf); });
  }

  bool may_touch(int a, int b) const
  {
    return are_near(boxes_[a].outer, boxes_[b].outer, 1 + margin);
  }

  /// Calls `visit(other, is_certain)` for each other leaf that may touch this one.
  template <class Visit>
  void for_each_that_may_touch(int leaf, Visit const& visit) const
  {
    hierarchy_.any_leaf(
        [&](Box const& box) { return are_near(boxes_[leaf].outer, box, 1 + margin); },
        [&](int other) {
          if (other != leaf && may_touch(leaf, other)) {
            visit(other, must_touch(leaf, other));
          }
          return false;
        });
  }

  Interval width_of(int leaf) const { return widths_[leaf]; }

  /// The distance between the particles of a leaf.
  Interval spacing_in(int leaf) const
  {
    // The solver takes this root by a logarithm, which costs it a few more digits.
    constexpr double rounding = 64 * std::numeric_limits<double>::epsilon();
    double const root = 1.0 / std::max(tree_.dimensions(), 1);
    // The leaf's volume is a cube of its width, cut off at each period. So this grows with the
    // width.
    auto const spacing = [&](double width) {
      double share_of_cube = 1;
      for (ParticleImages::Axis const& axis : tree_.images().axes()) {
        if (width > axis.period()) {
          share_of_cube *= axis.period() / width;
        }
      }
      return width * std::pow(share_of_cube / tree_.count_in(leaf), root);
    };
    return {(1 - rounding) * spacing(widths_[leaf].low),
            (1 + rounding) * spacing(widths_[leaf].high)};
  }

private:
  using Box = support::Bounds<Real>;

  static constexpr double epsilon = CheckedTree<Real>::epsilon;
  /// The solver rounds the gap between two boxes, and their sides. So does this check.
  static constexpr double margin = 4 * epsilon;

  bool must_touch(int a, int b) const
  {
    return are_near(boxes_[a].inner, boxes_[b].inner, 1 - margin);
  }

  MODA_OUT_OF_LINE double gap_to_image(Box const& a, Box const& b) const
  {
    return tree_.images().gaps(in_double(a), in_double(b)).largest();
  }

  /// Whether the gap between two boxes is at most `factor` times a quarter of the narrowest side of
  /// either. If it holds, it also holds for any larger boxes.
  bool are_near(Box const& a, Box const& b, double factor) const
  {
    double const gap = tree_.images().exist() ? gap_to_image(a, b) : a.gap(b);
    if (gap <= 0) {
      return true;
    }
    support::Vec<Real> const sides = lower(a.sides(), b.sides());
    for (int axis = 0; axis < 3; ++axis) {
      if (tree_.has_axis(axis) && gap > factor * sides[axis] / 4) {
        return false;
      }
    }
    return true;
  }

  /// The width is the distance to the centre of a given rank among the leaves that touch, or to the
  /// farthest if there are too few. Another leaf that touches can then only lower it.
  Interval measure_width(int leaf) const
  {
    StepEnd const own = tree_.at_centre(leaf);
    RankedDistances least_possible;
    RankedDistances most_possible;
    RankedDistances most_certain;
    for_each_that_may_touch(leaf, [&](int other, bool is_certain) {
      Interval const distance = tree_.distance_between(own, tree_.at_centre(other));
      least_possible.add(distance.low);
      most_possible.add(distance.high);
      if (is_certain) {
        most_certain.add(distance.high);
      }
    });
    int const rank = tree_.dimensions() + 1;
    if (most_certain.count() >= rank) {
      return {least_possible.of_rank(rank), most_certain.of_rank(rank)};
    }
    // Every leaf touches at least one other.
    return {least_possible.of_rank(std::max(most_certain.count(), 1)), most_possible.largest()};
  }

  /// A lone leaf is as wide as its diagonal. If its particles coincide, it is as wide as their mean
  /// smoothing length.
  Interval width_of_lone_leaf() const
  {
    int const count = tree_.particle_count();
    double width = tree_.diagonal_of(0);
    for (int place = 0; place < count && tree_.dimensions() == 0; ++place) {
      width += tree_.smoothing_length(place) / count;
    }
    double const slack = (4 + count) * epsilon * width + tree_.least_distance();
    return {std::max(width - slack, 0.0), width + slack};
  }

  CheckedTree<Real> const& tree_;
  std::vector<BoxRange<Real>> boxes_;
  LeafHierarchy<Real> hierarchy_;
  std::vector<Interval> widths_;
};

} // namespace moda::verify::detail

// The check that each step to a leaf has the two lengths that docs/tree.md gives it.
#pragma once

#include <moda/core/options.hpp>
#include <moda/verify/detail/fault_counts.hpp>
#include <moda/verify/detail/leaf_neighbours.hpp>
#include <moda/verify/detail/opacity_means.hpp>

namespace moda::verify::detail {

template <class Real>
class StepsToLeaves {
public:
  StepsToLeaves(CheckedTree<Real> const& tree, LeafNeighbours<Real> const& neighbours,
                Options const& options, PathsFor paths_for, FaultCounts& faults)
      : tree_(tree), neighbours_(neighbours), paper_(options.paper), paths_for_(paths_for),
        faults_(faults)
  {
  }

  /// Checks the steps of a leaf and of its particles.
  void operator()(int leaf) const
  {
    if (Step const step = tree_.step_of_leaf(leaf); tree_.is_leaf(step.leaf)) {
      check(leaf, tree_.at_centre(leaf), step, paper_ ? 1 : least_projected_share);
    }
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      Step const step = tree_.step_of_particle(place);
      if (tree_.is_masked(place)) {
        faults_.expect(step.leaf == Step::out && step.own_length == 0,
                       "a masked particle does not escape where it is");
      } else if (paper_) {
        faults_.expect(step.leaf == leaf && step.own_length == 0 && step.next_length == 0,
                       "a particle does not share the depth of its leaf");
      } else if (tree_.is_leaf(step.leaf)) {
        check(leaf, tree_.at_particle(place), step, 1);
      }
    }
  }

private:
  using Step = TreeStep<Real>;

  static constexpr double smallest = CheckedTree<Real>::smallest;
  /// MODA projects a leaf's step onto a direction, if their cosine is above this.
  static constexpr double least_projected_share = 0.7;
  /// A step crosses at most so many widths of each leaf.
  static constexpr double most_widths = 2;

  void check(int leaf, StepEnd const& start, Step const& step, double least_share) const
  {
    if (!faults_.expect(neighbours_.may_touch(leaf, step.leaf),
                        "a step joins two leaves that do not touch")) {
      return;
    }
    StepEnd const end = tree_.at_centre(step.leaf);
    Interval way = tree_.distance_between(start, end);
    way.low *= least_share;
    Interval const own_width = neighbours_.width_of(leaf);
    Interval const next_width = neighbours_.width_of(step.leaf);
    Interval const sag = sag_between(start, end);
    Interval const own = tree_.as_stored(length_at_end(way, own_width, next_width, sag));
    Interval const next = tree_.as_stored(length_at_end(way, next_width, own_width, sag));

    faults_.expect(step.own_length >= own.low && step.next_length >= next.low,
                   "a step is shorter than the way between its ends allows");
    faults_.expect(step.own_length <= own.high && step.next_length <= next.high,
                   "a step is longer than the way between its ends allows");
    if (!paper_ && own.holds(step.own_length) && next.holds(step.next_length)) {
      faults_.expect(is_within_share(step.own_length, own_width, step.next_length, next_width) &&
                         is_within_share(step.next_length, next_width, step.own_length, own_width),
                     "the two lengths of a step are not in the ratio of the leaves' widths");
    }
  }

  /// The length that multiplies the opacity at one end, whose leaf has the width `width`.
  Interval length_at_end(Interval way, Interval width, Interval other_width, Interval sag) const
  {
    if (paper_) {
      return {std::min(way.low, most_widths * (width.low + other_width.low)) / 2,
              std::min(way.high, most_widths * (width.high + other_width.high)) / 2};
    }
    // This grows with the way and the leaf's own width, and falls with the other width.
    auto const length = [](double whole, double own, double other) {
      return std::min(whole / (own + other), most_widths) * own;
    };
    return {sag.low * length(way.low, width.low, other_width.high),
            sag.high * length(way.high, width.high, other_width.low)};
  }

  /// Whether the length at one end is at most what the length at the other end implies. The sag
  /// factor and the projection scale both alike, so this holds whatever they were.
  bool is_within_share(double length, Interval width, double other_length,
                       Interval other_width) const
  {
    if (other_width.low == 0) {
      return true;
    }
    double const most_other = (other_length + 4 * smallest) / tree_.unit();
    return length <= tree_.as_stored({0, most_other / other_width.low * width.high}).high;
  }

  /// The factor max(g, 1 - g).
  Interval sag_between(StepEnd const& start, StepEnd const& end) const
  {
    Interval const g = geometric_over_arithmetic<Real>(start, end, paths_for_);
    return {std::max({g.low, 1 - g.high, 0.5}), std::max(g.high, 1 - g.low)};
  }

  CheckedTree<Real> const& tree_;
  LeafNeighbours<Real> const& neighbours_;
  bool paper_;
  PathsFor paths_for_;
  FaultCounts& faults_;
};

} // namespace moda::verify::detail

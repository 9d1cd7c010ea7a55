// The checks of the method `shortest` on particles, whose graph docs/tree.md defines: each step is
// one of the graph and has its lengths, and no other step is cheaper.
#pragma once

#include <moda/core/options.hpp>
#include <moda/verify/detail/fault_counts.hpp>
#include <moda/verify/detail/leaf_neighbours.hpp>
#include <moda/verify/detail/opacity_means.hpp>
#include <moda/verify/detail/tree_surface.hpp>

namespace moda::verify::detail {

/// `tree` has the leaves of the tree itself. The step of a particle leads to a place.
template <class Real>
class StepsBetweenParticles {
public:
  StepsBetweenParticles(CheckedTree<Real> const& tree, LeafNeighbours<Real> const& neighbours,
                        Options const& options, PathsFor paths_for, FaultCounts& faults)
      : tree_(tree), neighbours_(neighbours), surface_(tree, neighbours),
        ways_out_(surface_.directions()), paper_(options.paper), paths_for_(paths_for),
        faults_(faults)
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (tree.has_axis(axis)) {
        ways_out_.push_back(Position{}.with(axis, 1));
        ways_out_.push_back(Position{}.with(axis, -1));
      }
    }
  }

  void check_steps_from(int leaf) const
  {
    std::vector<int> leaving;
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      Step const step = tree_.step_of_particle(place);
      if (tree_.is_masked(place)) {
        faults_.expect(step.leaf == Step::out && step.own_length == 0,
                       "a masked particle does not escape where it is");
      } else if (step.leaf == Step::out) {
        leaving.push_back(place);
      } else if (step.leaf >= 0 && step.leaf < tree_.particle_count()) {
        check_step(leaf, place, step);
      }
    }
    if (!leaving.empty()) {
      check_steps_out(leaf, leaving);
    }
  }

  /// `depth_at(place)` is the range in which the solver's label for a particle must lie.
  template <class DepthAt>
  void check_that_none_is_cheaper(int leaf, DepthAt const& depth_at) const
  {
    std::vector<Neighbour> const around = particles_around(leaf);
    for (Neighbour const& other : around) {
      if (!other.is_certain || is_pile(leaf) || is_pile(other.leaf)) {
        continue;
      }
      double const reach = std::max(reach_of(leaf).low, reach_of(other.leaf).low);
      double const covered = reach_of(leaf).low + reach_of(other.leaf).low;
      for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
        if (other.leaf != leaf && distance(place, other.place).high > reach) {
          continue;
        }
        Lengths const lengths = lengths_of(leaf, place, other.leaf, other.place);
        double const cost =
            lengths.own.high * tree_.kappa(place) + lengths.next.high * tree_.kappa(other.place);
        faults_.expect(depth_at(place).low <= depth_at(other.place).high + cost ||
                           may_be_barred(place, other.place, covered, around),
                       "another step gives a particle a lower depth");
      }
    }
  }

private:
  using Step = TreeStep<Real>;

  static constexpr double epsilon = CheckedTree<Real>::epsilon;
  static constexpr double reach_in_widths = 1.1;
  static constexpr double wall_contrast = 3;

  struct Lengths {
    Interval own, next;
  };

  struct Neighbour {
    int leaf, place;
    /// Whether its leaf is the same or touches however the solver has rounded.
    bool is_certain;
  };

  bool is_pile(int leaf) const
  {
    return tree_.count_in(leaf) > Options::leaf_size_of_shortest * 4 / 3;
  }

  /// The end of a leaf's distinct places. Those of a pile all have the position of the first.
  int end_of(int leaf) const
  {
    return is_pile(leaf) ? tree_.start_of(leaf) + 1 : tree_.start_of(leaf + 1);
  }

  Interval reach_of(int leaf) const
  {
    Interval const width = neighbours_.width_of(leaf);
    return {reach_in_widths * (1 - 4 * epsilon) * width.low,
            reach_in_widths * (1 + 4 * epsilon) * width.high};
  }

  Interval distance(int from, int to) const
  {
    return tree_.distance_between(tree_.at_particle(from), tree_.at_particle(to));
  }

  std::vector<Neighbour> particles_around(int leaf) const
  {
    std::vector<Neighbour> around;
    auto const add = [&](int other, bool is_certain) {
      for (int place = tree_.start_of(other); place < end_of(other); ++place) {
        around.push_back({other, place, is_certain});
      }
    };
    add(leaf, true);
    neighbours_.for_each_that_may_touch(leaf, add);
    return around;
  }

  /// Whether a much more opaque particle may lie between the ends of a step. Any particle will do
  /// if the step is longer than `covered`, the sum of the reaches.
  bool may_be_barred(int from, int to, double covered, std::vector<Neighbour> const& around) const
  {
    auto const root = [&](int place) {
      return tree_.kappa(place) > CheckedTree<Real>::smallest ? std::sqrt(tree_.kappa(place)) : 0;
    };
    double const limit = wall_contrast * root(from) * root(to) * (1 - 8 * epsilon);
    double const length = distance(from, to).high;
    return std::any_of(around.begin(), around.end(), [&](Neighbour const& other) {
      bool const is_end = other.place == from || other.place == to;
      // Any particle of a pile may stand for it.
      bool const may_be_wall = tree_.kappa(other.place) > limit || is_pile(other.leaf);
      return !is_end && (may_be_wall || length > covered) &&
             distance(from, other.place).low < length && distance(to, other.place).low < length;
    });
  }

  void check_step(int leaf, int place, Step const& step) const
  {
    int const next_leaf = tree_.leaf_of(step.leaf);
    if (!faults_.expect(next_leaf == leaf || may_join(leaf, next_leaf, distance(place, step.leaf)),
                        "a step joins two particles that are out of reach")) {
      return;
    }
    Lengths const lengths = lengths_of(leaf, place, next_leaf, step.leaf);
    faults_.expect(step.own_length >= lengths.own.low && step.next_length >= lengths.next.low,
                   "a step is shorter than the way between its ends allows");
    faults_.expect(step.own_length <= lengths.own.high && step.next_length <= lengths.next.high,
                   "a step is longer than the way between its ends allows");
  }

  /// A step between two leaves is within the reach of either, or joins their closest particles.
  bool may_join(int a, int b, Interval way) const
  {
    if (!neighbours_.may_touch(a, b)) {
      return false;
    }
    double const least_reach = (1 + epsilon) * std::sqrt(support::clear_of_denormals<Real>);
    if (way.low <= std::max({reach_of(a).high, reach_of(b).high, least_reach})) {
      return true;
    }
    for (int from = tree_.start_of(a); from < end_of(a); ++from) {
      for (int to = tree_.start_of(b); to < end_of(b); ++to) {
        if (distance(from, to).high < way.low) {
          return false;
        }
      }
    }
    return true;
  }

  Lengths lengths_of(int leaf, int place, int next_leaf, int next_place) const
  {
    Interval const way = distance(place, next_place);
    Interval factor{1, 1};
    if (!paper_) {
      Interval const g = geometric_over_arithmetic<Real>(tree_.at_particle(place),
                                                         tree_.at_particle(next_place), paths_for_);
      constexpr double least_factor = 0.6; // There the two terms of the maximum are equal.
      factor = {std::max({(1 + 2 * g.low) / 3, 1 - g.high, least_factor}),
                std::max((1 + 2 * g.high) / 3, 1 - g.low)};
    }
    // This grows with the way and the end's own reach, and falls with the other reach.
    auto const length = [](double whole, double own, double other) {
      return std::min(std::max(whole / 2, whole - other), own);
    };
    auto const at_end = [&](Interval own, Interval other) {
      return tree_.as_stored({factor.low * length(way.low, own.low, other.high),
                              factor.high * length(way.high, own.high, other.low)});
    };
    return {at_end(reach_of(leaf), reach_of(next_leaf)),
            at_end(reach_of(next_leaf), reach_of(leaf))};
  }

  void check_steps_out(int leaf, std::vector<int> const& places) const
  {
    if (!faults_.expect(surface_.may_hold(leaf),
                        "a step leads out, but neither through the surface nor to the mask")) {
      return;
    }
    std::vector<Neighbour> const around = particles_around(leaf);
    Interval const spacing = neighbours_.spacing_in(leaf);
    for (int const place : places) {
      faults_.expect(sees_out(leaf, place),
                     "a particle steps out, but others lie beyond it in every direction");
      Interval const cover = thinnest_cover(place, around, reach_of(leaf));
      Interval const length =
          tree_.as_stored({cover.low + spacing.low / 2, cover.high + spacing.high / 2});
      faults_.expect(cover.low <= reach_of(leaf).high / 3 &&
                         length.holds(tree_.step_of_particle(place).own_length),
                     "the step out of a particle does not end at the surface");
    }
  }

  /// Whether an empty cone starts a reach above the particle.
  bool sees_out(int leaf, int place) const
  {
    return std::any_of(ways_out_.begin(), ways_out_.end(), [&](Position direction) {
      return surface_.sees_out(leaf, tree_.position(place), reach_of(leaf).high, direction);
    });
  }

  /// The least, over the ways out, of the greatest height among the particles that lie both within
  /// `reach` and in the ball of that radius which stands on this one.
  Interval thinnest_cover(int place, std::vector<Neighbour> const& around, Interval reach) const
  {
    std::vector<Interval> covers(ways_out_.size(), {0, 0});
    for (Neighbour const& other : around) {
      Interval const way = distance(place, other.place);
      if (way.low > reach.high) {
        continue;
      }
      Position const offset = tree_.position(other.place) - tree_.position(place);
      bool const must_be_near = other.is_certain && way.high < reach.low;
      auto const add_covers = [&](auto const& cover_along) {
        for (std::size_t n = 0; n < covers.size(); ++n) {
          Interval const cover = cover_along(ways_out_[n]);
          covers[n].high = std::max(covers[n].high, cover.high);
          if (must_be_near) {
            covers[n].low = std::max(covers[n].low, cover.low);
          }
        }
      };
      if (tree_.images().exist()) {
        add_covers([&](Position up) { return cover_by_image(offset, up, reach); });
      } else {
        add_covers([&](Position up) { return cover_by(offset, way, 0, up, reach); });
      }
    }
    Interval thinnest = covers.front();
    for (Interval const cover : covers) {
      thinnest = {std::min(thinnest.low, cover.low), std::min(thinnest.high, cover.high)};
    }
    return thinnest;
  }

  /// The height of a point that lies in the ball, and else zero. `way` is the length of its offset,
  /// and `blur` is how far the solver may have misplaced it, beyond rounding that offset.
  Interval cover_by(Position offset, Interval way, double blur, Position up, Interval reach) const
  {
    double const height = dot(offset, up);
    double const slack = 8 * epsilon * way.high + blur + tree_.least_distance();
    Interval cover{0, 0};
    if (2 * reach.high * (height + slack) >= way.low * way.low) {
      cover.high = height + slack;
    }
    if (2 * reach.low * (height - slack) > way.high * way.high) {
      cover.low = height - slack;
    }
    return cover;
  }

  /// The same for the image that is nearest to the centre of the ball.
  Interval cover_by_image(Position offset, Position up, Interval reach) const
  {
    // The solver moves an offset by up to two reaches. This check moves it by up to the whole box.
    double const blur = 8 * epsilon * reach.high + 8 * std::numeric_limits<double>::epsilon();
    Interval cover{support::infinity<double>, 0};
    auto const add = [&](Position image) {
      double const length = norm(image);
      Interval const way{std::max((1 - 4 * epsilon) * length - blur, 0.0),
                         (1 + 4 * epsilon) * length + blur};
      Interval const own = cover_by(image, way, blur, up, reach);
      cover = {std::min(cover.low, own.low), std::max(cover.high, own.high)};
    };
    tree_.images().for_each_nearest(offset, reach.low * up, reach.high - reach.low + blur, add);
    return cover;
  }

  CheckedTree<Real> const& tree_;
  LeafNeighbours<Real> const& neighbours_;
  TreeSurface<Real> surface_;
  std::vector<Position> ways_out_;
  bool paper_;
  PathsFor paths_for_;
  FaultCounts& faults_;
};

} // namespace moda::verify::detail

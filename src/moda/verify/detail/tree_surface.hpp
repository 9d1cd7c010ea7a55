// Tells whether a leaf may lie on the surface of the particles.
#pragma once

#include <moda/support/thomson.hpp>
#include <moda/verify/detail/checked_tree.hpp>
#include <moda/verify/detail/leaf_neighbours.hpp>

namespace moda::verify::detail {

template <class Real>
class TreeSurface {
public:
  TreeSurface(CheckedTree<Real> const& tree, LeafNeighbours<Real> const& neighbours)
      : tree_(tree), neighbours_(neighbours),
        hierarchy_(tree.leaf_count(), [&](int leaf) { return tree.leaf(leaf).bounds; }),
        first_ball_(distance_of_first_ball(tree))
  {
    for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
      bounds_ = bounds_.with(tree.leaf(leaf).bounds);
    }
    for (support::Point const& point : spread_points(tree.dimensions())) {
      Position direction{};
      int used = 0;
      for (int axis = 0; axis < 3; ++axis) {
        if (tree.has_axis(axis)) {
          direction = direction.with(axis, point.at(used++));
        }
      }
      directions_.push_back(direction);
    }
  }

  /// The unit vectors along which a leaf can look out.
  std::vector<Position> const& directions() const { return directions_; }

  /// How far beyond its centre the leaf's outermost particle lies along a direction.
  Interval reach_of(int leaf, Position direction) const
  {
    StepEnd const centre = tree_.at_centre(leaf);
    double reach = 0;
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      reach = std::max(reach, dot(tree_.position(place) - centre.position, direction));
    }
    // Each comparison of two particles may round in favour of the wrong one.
    double const rounding = 4 * (tree_.count_in(leaf) + 4.0) * epsilon * tree_.diagonal_of(leaf);
    double const slack = rounding + centre.blur + tree_.least_distance();
    return {reach - slack, reach + slack};
  }

  /// Whether the cone may be empty that starts at `height` above a particle of the leaf.
  bool sees_out(int leaf, Position particle, double height, Position direction) const
  {
    if (!tree_.images().exist()) {
      return !cone_holds_particle(particle + height * direction, direction);
    }
    return !balls_hold_particle(leaf, particle, height, direction);
  }

  /// The cone starts at the outermost particle, or at any of those that tie for it.
  bool has_empty_cone(int leaf, Position direction) const
  {
    double const least_reach = reach_of(leaf, direction).low;
    std::vector<Position> tried;
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      Position const apex = tree_.position(place);
      auto const is_apex = [&](Position other) { return squared(other - apex) == 0; };
      if (dot(apex - tree_.leaf(leaf).centre, direction) < least_reach ||
          std::any_of(tried.begin(), tried.end(), is_apex)) {
        continue;
      }
      if (sees_out(leaf, apex, 0, direction)) {
        return true;
      }
      tried.push_back(apex);
    }
    return false;
  }

  /// A leaf is not on the surface unless it has one of the outermost particles, or an empty cone.
  bool may_hold(int leaf) const
  {
    auto const looks_out = [&](Position direction) { return has_empty_cone(leaf, direction); };
    return has_outermost_particle(leaf) ||
           std::any_of(directions_.begin(), directions_.end(), looks_out);
  }

private:
  static constexpr double epsilon = CheckedTree<Real>::epsilon;
  static constexpr int direction_count = 32;

  static std::vector<support::Point> spread_points(int dimensions)
  {
    if (dimensions == 3) {
      return support::thomson_points(direction_count);
    }
    if (dimensions < 2) {
      return {{1, 0, 0}, {-1, 0, 0}};
    }
    std::vector<support::Point> circle;
    for (int n = 0; n < direction_count; ++n) {
      double const angle = 2 * std::acos(-1.0) * n / direction_count;
      circle.push_back({std::cos(angle), std::sin(angle), 0});
    }
    return circle;
  }

  /// The cone has a half-angle of 30 degrees.
  bool cone_holds_particle(Position apex, Position direction) const
  {
    // This is a point's distance from the side of the cone, and is negative outside the cone.
    auto const depth_in_cone = [&](Position point) {
      Position const offset = point - apex;
      return (dot(offset, direction) - std::sqrt(3.0) * norm(cross(offset, direction))) / 2;
    };
    // No coordinate is above 1, so the solver's rounding cannot hide a particle that lies this
    // deep.
    constexpr double certain_depth = 32 * epsilon;
    auto const may_reach_in = [&](support::Bounds<Real> const& bounds) {
      support::Bounds<double> const box = in_double(bounds);
      return depth_in_cone(box.middle()) + norm(box.sides()) / 2 > certain_depth;
    };
    return any_particle(may_reach_in,
                        [&](Position point) { return depth_in_cone(point) > certain_depth; });
  }

  /// A cone in a periodic box is a row of balls, which docs/tree.md defines. A greater height
  /// leaves fewer and smaller balls around the same centres.
  bool balls_hold_particle(int leaf, Position start, double height, Position direction) const
  {
    double const least = std::max(neighbours_.spacing_in(leaf).high / 2, 64 * epsilon);
    // The solver's distance of a ball has been rounded twice for each ball before it.
    double error = 4 * epsilon;
    for (double distance = first_ball_; distance * (1 - error) > height + least; distance *= 0.8) {
      double const blur = 32 * epsilon * (1 + distance) + 2 * error * distance;
      if (ball_holds_particle(start + distance * direction, (distance - height) / 2 - blur)) {
        return true;
      }
      error += epsilon;
    }
    return false;
  }

  bool ball_holds_particle(Position centre, double radius) const
  {
    Position const inside = tree_.images().inside(centre);
    auto const reaches = [&](support::Bounds<Real> const& bounds) {
      return norm(tree_.images().gaps({inside, inside}, in_double(bounds))) < radius;
    };
    return any_particle(
        reaches, [&](Position point) { return tree_.images().distance(inside, point) < radius; });
  }

  /// Whether `is_found(position)` holds for a particle. It skips the boxes that `may_hold` none.
  template <class MayHold, class IsFound>
  bool any_particle(MayHold const& may_hold, IsFound const& is_found) const
  {
    return hierarchy_.any_leaf(may_hold, [&](int leaf) {
      if (!may_hold(tree_.leaf(leaf).bounds)) {
        return false;
      }
      for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
        if (is_found(tree_.position(place))) {
          return true;
        }
      }
      return false;
    });
  }

  static double distance_of_first_ball(CheckedTree<Real> const& tree)
  {
    if (!tree.is_closed()) {
      return 16;
    }
    // A cube holds 64 particles if it does so along every subset of the axes, when it spans the
    // whole period along the others. Each bit of a subset stands for one axis.
    auto const& axes = tree.images().axes();
    double distance = 0;
    for (unsigned subset = 1; subset < 1U << axes.size(); ++subset) {
      double volume = 64.0 / tree.particle_count();
      int dimensions = 0;
      for (std::size_t n = 0; n < axes.size(); ++n) {
        if ((subset >> n & 1U) != 0) {
          volume *= axes[n].period();
          ++dimensions;
          distance = std::max(distance, axes[n].period() / 12);
        }
      }
      distance = std::max(distance, std::pow(volume, 1.0 / dimensions));
    }
    return distance;
  }

  bool has_outermost_particle(int leaf) const
  {
    support::Bounds<Real> const& own = tree_.leaf(leaf).bounds;
    for (int axis = 0; axis < 3; ++axis) {
      if (tree_.has_axis(axis) && !tree_.images().is_periodic(axis) &&
          (own.low[axis] == bounds_.low[axis] || own.high[axis] == bounds_.high[axis])) {
        return true;
      }
    }
    return tree_.leaf_count() == 1 && !tree_.is_closed();
  }

  CheckedTree<Real> const& tree_;
  LeafNeighbours<Real> const& neighbours_;
  LeafHierarchy<Real> hierarchy_;
  double first_ball_;
  support::Bounds<Real> bounds_ = support::Bounds<Real>::empty();
  std::vector<Position> directions_;
};

} // namespace moda::verify::detail

// The check that steps lead out only at the surface or at masked particles, and go all the way.
#pragma once

#include <moda/verify/detail/fault_counts.hpp>
#include <moda/verify/detail/leaf_neighbours.hpp>
#include <moda/verify/detail/tree_surface.hpp>

#include <optional>

namespace moda::verify::detail {

template <class Real>
class StepsOut {
public:
  StepsOut(CheckedTree<Real> const& tree, LeafNeighbours<Real> const& neighbours,
           FaultCounts& faults)
      : tree_(tree), neighbours_(neighbours), surface_(tree, neighbours), faults_(faults)
  {
  }

  /// Checks the steps of a leaf and of its particles that are not masked.
  void operator()(int leaf) const
  {
    std::vector<WayOut> through_surface;
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      Step const step = tree_.step_of_particle(place);
      if (step.leaf == Step::out && !tree_.is_masked(place)) {
        through_surface.push_back({tree_.position(place), step.own_length});
      }
    }
    if (Step const step = tree_.step_of_leaf(leaf); step.leaf == Step::out) {
      std::optional<Interval> const to_mask = way_to_mask(leaf);
      if (!to_mask || !tree_.as_stored(*to_mask).holds(step.own_length)) {
        through_surface.push_back({tree_.leaf(leaf).centre, step.own_length});
      }
    }
    if (!through_surface.empty()) {
      check_surface(leaf, through_surface);
    }
  }

private:
  using Step = TreeStep<Real>;

  struct WayOut {
    Position start;
    /// The length that the step stores.
    double length;
  };

  /// The leaf and its particles all leave through one plane.
  void check_surface(int leaf, std::vector<WayOut> const& ways) const
  {
    auto const& directions = surface_.directions();
    auto const outward = std::find_if(directions.begin(), directions.end(), [&](Position normal) {
      return end_in_plane(leaf, ways, normal);
    });
    bool const has_plane = outward != directions.end();
    // The cone across that plane is the likeliest to be empty, and spares trying all others.
    if (has_plane && surface_.has_empty_cone(leaf, *outward)) {
      return;
    }
    if (faults_.expect(surface_.may_hold(leaf),
                       "a step leads out, but neither through the surface nor to the mask")) {
      faults_.expect(has_plane, "the steps out of a leaf do not end at the surface");
    }
  }

  /// The way from the centre is zero if at least half of the leaf's particles are masked, and
  /// otherwise ends at the nearest of them.
  std::optional<Interval> way_to_mask(int leaf) const
  {
    Interval nearest{support::infinity<double>, support::infinity<double>};
    Index masked = 0;
    for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
      if (tree_.is_masked(place)) {
        ++masked;
        Interval const way =
            tree_.distance_between(tree_.at_centre(leaf), tree_.at_particle(place));
        nearest = {std::min(nearest.low, way.low), std::min(nearest.high, way.high)};
      }
    }
    if (masked == 0) {
      return std::nullopt;
    }
    return 2 * masked >= tree_.count_in(leaf) ? Interval{0, 0} : nearest;
  }

  /// Whether all ways end in the plane that lies half a particle spacing beyond the leaf's
  /// outermost particle.
  bool end_in_plane(int leaf, std::vector<WayOut> const& ways, Position outward) const
  {
    Interval const spacing = neighbours_.spacing_in(leaf);
    Interval const reach = surface_.reach_of(leaf, outward);
    Interval const plane{reach.low + spacing.low / 2, reach.high + spacing.high / 2};
    return std::all_of(ways.begin(), ways.end(), [&](WayOut const& way) {
      double const ahead = dot(way.start - tree_.leaf(leaf).centre, outward);
      return tree_.as_stored({plane.low - ahead, plane.high - ahead}).holds(way.length);
    });
  }

  CheckedTree<Real> const& tree_;
  LeafNeighbours<Real> const& neighbours_;
  TreeSurface<Real> surface_;
  FaultCounts& faults_;
};

} // namespace moda::verify::detail

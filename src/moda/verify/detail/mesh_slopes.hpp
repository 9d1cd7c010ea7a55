// The check that the depths on a mesh solve the eikonal equation |grad tau| = kappa.
//
// An edge within a level is checked as on a grid. One between levels ends at a point whose values
// the solver interpolates between the leaves on that side, so they lie in the range of those
// leaves'. Only its depth may lie higher, since it has an excess from the pass before.
#pragma once

#include <moda/verify/detail/checked_mesh.hpp>
#include <moda/verify/detail/slope_rule.hpp>

namespace moda::verify::detail::mesh {

template <class Real>
class SlopeTest {
public:
  SlopeTest(CheckedMesh<Real> const& mesh, Values<Real> const& kappa, Values<Real> const& tau)
      : mesh_(mesh), kappa_(kappa), tau_(tau), underflow_(mesh.underflow())
  {
  }

  bool fails(OwnCell const& leaf) const
  {
    Rule rule(tau_(leaf), underflow_);
    for (int component = 0; component < 3; ++component) {
      Cell const way = offset_along(mesh_.axes().axis_of(component));
      rule.add_axis(side_along(rule, leaf, component, way),
                    side_along(rule, leaf, component, -1 * way));
    }
    return rule.is_broken();
  }

private:
  using Rule = SlopeRule<Real>;

  UpwindSide side_along(Rule const& rule, OwnCell const& leaf, int component, Cell way) const
  {
    std::optional<Step> to_peer;
    std::vector<Step> to_other_levels;
    mesh_.for_each_step_by(leaf, way, [&](Step const& step) {
      if (step.end.level == leaf.level) {
        to_peer = step;
      } else {
        to_other_levels.push_back(step);
      }
    });
    if (!to_other_levels.empty()) {
      if (to_other_levels.front().end.level < leaf.level) {
        add_coarser_leaves_beside(leaf, way, to_other_levels);
      }
      return side_between_levels(rule, leaf, component, way, to_other_levels);
    }
    if (!to_peer) {
      return {};
    }
    if (mesh_.escapes(to_peer->end.number)) {
      return side_to_surface(rule, leaf, component, way);
    }
    return {rule.slope_to(tau_.of_leaf(to_peer->end), mesh_.cost(kappa_, leaf, *to_peer))};
  }

  UpwindSide side_to_surface(Rule const& rule, OwnCell const& leaf, int component, Cell way) const
  {
    auto const boundary = static_cast<Real>(mesh_.options().tau_boundary);
    Interval const share = rule.slope_to({boundary, boundary}, cost_across(leaf, component));
    return Rule::side_to_surface(share, escapes_around(leaf, {0, 0, 0}), escapes_around(leaf, way));
  }

  /// The optical depth of a leaf from face to face.
  Interval cost_across(OwnCell const& leaf, int component) const
  {
    return product(mesh_.locate(leaf).width(component), kappa_.of_leaf(leaf));
  }

  EscapesAround escapes_around(OwnCell const& leaf, Cell offset) const
  {
    Cell const last = mesh_.axes().cells_on(leaf.level) - Cell{1, 1, 1};
    EscapesAround around;
    for (int number = 0; number < block_cells; ++number) {
      Cell const image =
          mesh_.axes().image({leaf.level, leaf.index + offset + nth_of_block(number)}).index;
      Cell const nearest{std::clamp(image.i, 0, last.i), std::clamp(image.j, 0, last.j),
                         std::clamp(image.k, 0, last.k)};
      if (kappa_.at({leaf.level, nearest}, leaf.block).escapes) {
        around.add(nth_of_block(number));
      }
    }
    return around;
  }

  /// With a coarser leaf across a face come the others that touch its rim from beyond it.
  void add_coarser_leaves_beside(OwnCell const& leaf, Cell way, std::vector<Step>& steps) const
  {
    for (int number = 0; number < block_cells; ++number) {
      Cell const aside = nth_of_block(number);
      if (aside == Cell{0, 0, 0} || squared_length(aside * way) != 0) {
        continue;
      }
      std::optional<Arrival> const arrival = mesh_.axes().follow(leaf, way + aside);
      std::optional<OwnCell> const end =
          arrival ? mesh_.leaf_at(arrival->place, leaf.block) : std::nullopt;
      if (!end || end->level == leaf.level) {
        continue;
      }
      // Any other leaf lies across the face itself, or reaches round to the side of this one.
      Place const unwrapped{leaf.level, leaf.index + way + aside};
      if (unwrapped.on_level(end->level).index - leaf.on_level(end->level).index == way + aside) {
        steps.push_back({way + aside, *end, arrival->turns});
      }
    }
  }

  /// A leaf has a weight if, along each other axis, its centre lies less than its own width from
  /// the line of the edge.
  bool has_weight(OwnCell const& leaf, Cell way, Step const& step) const
  {
    bool const are_points = mesh_.axes().is_vertex_centred();
    if (step.end.level < leaf.level) {
      // A point that touches a lower coarse point lies on the next one.
      Cell const aside = step.offset - way;
      return !are_points || std::min({aside.i, aside.j, aside.k}) >= 0;
    }
    int const parts = 1 << (step.end.level - leaf.level);
    double const line = are_points ? 0 : (parts - 1) / 2.0;
    for (int axis = 0; axis < 3; ++axis) {
      bool const is_across = mesh_.axes()[axis].is_present() && along(way, axis) == 0;
      if (is_across && std::abs(along(step.end.index, axis) % parts - line) >= 1) {
        return false;
      }
    }
    return true;
  }

  UpwindSide side_between_levels(Rule const& rule, OwnCell const& leaf, int component, Cell way,
                                 std::vector<Step> const& steps) const
  {
    Located const home = mesh_.locate(leaf);
    Interval depth = no_interval;
    Interval opacity = no_interval;
    // In curved coordinates, a chord to a leaf on this side may even lead backward.
    Interval ahead = no_interval;
    bool all_escape = true;
    for (Step const& step : steps) {
      // A leaf may be the lowest even without a weight.
      depth = hull(depth, tau_.of_leaf(step.end));
      if (!has_weight(leaf, way, step)) {
        continue;
      }
      all_escape = all_escape && mesh_.escapes(step.end.number);
      opacity = hull(opacity, kappa_.of_leaf(step.end));
      Site const end = site_of(mesh_, step.end, step.turns);
      double const chord = home.site.in_frame(end.position - home.site.position)[component];
      double const blur = home.site.blur + end.blur;
      ahead = hull(ahead, {chord - blur, chord + blur});
    }
    if (all_escape) {
      return side_to_surface(rule, leaf, component, way);
    }
    depth.high += most_excess(steps);

    Interval const own = kappa_.of_leaf(leaf);
    Interval const mean_opacity{(own.low + opacity.low) / 2, (own.high + opacity.high) / 2};
    double const stretch = home.metric.stretch(component);
    Interval const length{stretch * std::max({0.0, ahead.low, -ahead.high}),
                          stretch * std::max(ahead.high, -ahead.low)};
    return {rule.slope_to(depth, product(length, mean_opacity))};
  }

  /// Bounds the amount by which the depths of these leaves can have differed in the pass before.
  ///
  /// That pass did not stretch its edges, so no leaf lay above another by more than the cost of the
  /// edges between them. The bound is infinite unless edges within one level join them all.
  double most_excess(std::vector<Step> const& steps) const
  {
    // A bilinear interpolation has no more leaves than this, unless the levels jump by several.
    constexpr std::size_t most_leaves = 4;
    std::size_t const count = steps.size();
    if (count > most_leaves) {
      return support::infinity<double>;
    }
    double rise[most_leaves][most_leaves]{};
    for (std::size_t from = 0; from < count; ++from) {
      for (std::size_t to = 0; to < count; ++to) {
        rise[from][to] = from == to ? 0 : most_rise(steps[from].end, steps[to].end);
      }
    }
    // This is the algorithm of Floyd and Warshall.
    double most = 0;
    for (std::size_t via = 0; via < count; ++via) {
      most = 0;
      for (std::size_t from = 0; from < count; ++from) {
        for (std::size_t to = 0; to < count; ++to) {
          rise[from][to] = std::min(rise[from][to], rise[from][via] + rise[via][to]);
          most = std::max(most, rise[from][to]);
        }
      }
    }
    return most;
  }

  /// How far one edge lets a leaf lie above another of its level.
  double most_rise(OwnCell const& leaf, OwnCell const& other) const
  {
    if (mesh_.escapes(leaf.number)) {
      return 0;
    }
    Cell const offset = other.index - leaf.index;
    if (other.level != leaf.level || squared(as_vector(offset)) != 1) {
      return support::infinity<double>;
    }
    double cost = mesh_.cost(kappa_, leaf, {offset, other, {0, 0, 0}}).high;
    for (int component = 0; component < 3; ++component) {
      if (mesh_.escapes(other.number) && along(offset, mesh_.axes().axis_of(component)) != 0) {
        cost = cost_across(leaf, component).high;
      }
    }
    return cost + Rule::rounding * (cost + tau_(leaf)) + underflow_;
  }

  CheckedMesh<Real> const& mesh_;
  Values<Real> const& kappa_;
  Values<Real> const& tau_;
  double underflow_;
};

template <class Real>
Faults check_slopes(CheckedMesh<Real> const& mesh, Values<Real> const& kappa,
                    Values<Real> const& tau)
{
  SlopeTest<Real> const test(mesh, kappa, tau);
  Count wrong{0};
  mesh.blocks().for_each_cell("moda::verify::slopes", [&](OwnCell const& cell) {
    if (mesh.is_interior(cell.number) && test.fails(cell)) {
      ++wrong;
    }
  });
  Faults faults;
  add_fault(faults, "the eikonal equation has not converged", wrong);
  return faults;
}

} // namespace moda::verify::detail::mesh

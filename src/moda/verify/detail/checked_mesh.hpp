// What all checks of a mesh share: its leaves, the steps between them, and the cost of a step.
#pragma once

#include <moda/core/methods.hpp>
#include <moda/verify/detail/mesh_metric.hpp>

#include <atomic>

namespace moda::verify::detail::mesh {

/// The number of cells with one kind of fault. Any host thread may raise it.
using Count = std::atomic<Index>;

/// A step from a leaf.
struct Step {
  /// It counts the cells of the level of the start.
  Cell offset;
  OwnCell end;
  /// The periodic faces that it crosses, as in an Arrival.
  Cell turns;
};

inline int squared_length(Cell offset) { return static_cast<int>(squared(as_vector(offset))); }

template <class Real>
class CheckedMesh : public Leaves {
public:
  CheckedMesh(ExecutionSpace const& space, MeshGeometry const& geometry, Options const& options,
              std::vector<MeshField<Real const>> const& metric)
      : Leaves(space, geometry), options_(options), metric_(*this, metric)
  {
    for (int number = 0; number < offset_count; ++number) {
      Cell const offset = nth_offset(number);
      even_lengths_[number] = support::length_of(offset, axes().mean_spacing());
      if (is_allowed(offset)) {
        offsets_.push_back(offset);
      }
    }
  }

  Options const& options() const { return options_; }

  /// The offsets of the method's steps.
  std::vector<Cell> const& offsets() const { return offsets_; }

  /// Whether a sphere in space has the same offsets around every leaf.
  bool has_uniform_shells() const { return axes().is_even() && metric_.components() <= 1; }

  /// The error that underflow can leave in a depth.
  double underflow() const
  {
    support::PerAxis<double> sides{axes()[0].span(), axes()[1].span(), axes()[2].span()};
    if (axes().system() != System::cartesian) {
      sides[axes().axis_of(1)] = 2 * support::pi * axes()[axes().axis_of(0)].faces.back();
    }
    return underflow_of<Real>(sides);
  }

  Located locate(OwnCell const& leaf, Cell turns = {0, 0, 0}) const
  {
    Site const site = site_of(*this, leaf, turns);
    return {leaf, site, metric_.at(leaf, site)};
  }

  /// Calls `visit(step)` for each leaf to which one offset leads.
  template <class Visit>
  void for_each_step_by(OwnCell const& start, Cell offset, Visit const& visit) const
  {
    std::optional<Arrival> const arrival = axes().follow(start, offset);
    if (!arrival) {
      return;
    }
    // Leaves of different levels are joined only where they touch.
    bool const touches = squared_length(offset) <= 3;
    std::optional<OwnCell> const end = leaf_at(arrival->place, start.block);
    if (end && (touches || end->level == start.level)) {
      visit(Step{offset, *end, arrival->turns});
    } else if (touches) {
      for (OwnCell const& finer : leaves_facing(*arrival, start.block)) {
        visit(Step{offset, finer, arrival->turns});
      }
    }
  }

  template <class Visit>
  void for_each_step(OwnCell const& start, Visit const& visit) const
  {
    for (Cell const offset : offsets_) {
      for_each_step_by(start, offset, visit);
    }
  }

  /// Calls `visit(step)` for the steps that lead to the cell with a number, which may be any.
  template <class Visit>
  void for_each_step_to(OwnCell const& start, Index number, Visit const& visit) const
  {
    if (number < 0 || number >= blocks().cell_count() || !is_leaf(number)) {
      return;
    }
    OwnCell const end = blocks().cell_numbered(number, start.block);
    Cell const direct = end.index - start.index;
    if (end.level == start.level && is_allowed(direct) && !has_short_period(start.level)) {
      visit(Step{direct, end, {0, 0, 0}});
      return;
    }
    for (Cell const offset : offsets_) {
      if (end.level != start.level && squared_length(offset) > 3) {
        continue;
      }
      for_each_step_by(start, offset, [&](Step const& step) {
        if (step.end.number == number) {
          visit(step);
        }
      });
    }
  }

  /// The length of a step times the mean opacity of its two ends and its two inner cells.
  Interval cost(Values<Real> const& kappa, OwnCell const& start, Step const& step) const
  {
    Interval mean{0, 0};
    auto const add = [&](Interval opacity) {
      mean = {mean.low + opacity.low, mean.high + opacity.high};
    };
    add(kappa.of_leaf(start));
    add(kappa.of_leaf(step.end));
    Cell const inward = support::inward_along(step.offset);
    if (inward == Cell{0, 0, 0}) {
      return product(length(start, step), product(mean, {0.5, 0.5}));
    }
    for (Cell const offset : {inward, step.offset - inward}) {
      if (std::optional<Arrival> const inner = axes().follow(start, offset)) {
        add(kappa.at(inner->place, start.block).value);
      }
    }
    return product(length(start, step), product(mean, {0.25, 0.25}));
  }

private:
  bool is_allowed(Cell offset) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      int const reach = axes()[axis].is_present() ? 2 : 0;
      if (std::abs(along(offset, axis)) > reach) {
        return false;
      }
    }
    return is_step(offset) && squared_length(offset) <= longest_step_squared_;
  }

  /// Whether two steps can join the same cells of a level. They can if a period, or half of it
  /// across a pole, is within their reach.
  bool has_short_period(int level) const
  {
    auto const is_short = [&](Axis const& axis) {
      return axis.ends.periodic && axis.cells_on(level) / 2 <= 2;
    };
    return is_short(axes()[0]) || is_short(axes()[1]) || is_short(axes()[2]);
  }

  /// The leaves within a covered cell that touch the side from which it is entered.
  std::vector<OwnCell> leaves_facing(Arrival const& arrival, int likely_block) const
  {
    std::vector<OwnCell> leaves;
    std::vector<Place> covered{arrival.place};
    while (!covered.empty()) {
      Place const parent = covered.back();
      covered.pop_back();
      for (Place const child : children_of(parent)) {
        // This is -1 on the axes where the child is the low one, and 1 on the others.
        Cell const half = 2 * (child.index - 2 * parent.index) - Cell{1, 1, 1};
        Cell const ahead = half * arrival.heading;
        if (ahead.i > 0 || ahead.j > 0 || ahead.k > 0) {
          continue;
        }
        std::optional<OwnCell> const cell = blocks().find(child, likely_block);
        if (cell && is_leaf(cell->number)) {
          leaves.push_back(*cell);
          likely_block = cell->block;
        } else {
          covered.push_back(child);
        }
      }
    }
    return leaves;
  }

  Interval length(OwnCell const& start, Step const& step) const
  {
    // From the spacing or the chord on, a length takes up to 8 roundings in the solver and here.
    constexpr double rounding = 8 * double_epsilon;
    if (axes().is_even() && metric_.components() == 0 && step.end.level == start.level) {
      double const even = even_lengths_[number_of_offset(step.offset)] / (1 << start.level);
      return widened({even, even}, rounding);
    }
    Located const ends[] = {locate(start), locate(step.end, step.turns)};
    Vector const chord = ends[1].site.position - ends[0].site.position;
    double mean_square = 0;
    double error = 0;
    double stretch = 0;
    for (Located const& end : ends) {
      mean_square += squared(end.metric.to_proper(end.site.in_frame(chord))) / 2;
      error = std::max(error, end.metric.error());
      stretch = std::max(stretch, end.metric.most_stretch());
    }
    double const proper = std::sqrt(mean_square);
    double const blur = stretch * (ends[0].site.blur + ends[1].site.blur);
    return widened({proper, proper}, rounding + error, blur);
  }

  Options options_;
  int longest_step_squared_ = info(options_.method).longest_step_squared;
  Metric<Real> metric_;
  std::vector<Cell> offsets_;
  /// The length of each offset on the root's level of an even mesh.
  std::array<double, offset_count> even_lengths_{};
};

} // namespace moda::verify::detail::mesh

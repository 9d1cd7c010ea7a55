// The shell search and the successor selection for one leaf, written a second time from
// docs/meshes.md. It takes both branches of any decision that rounding can turn.
#pragma once

#include <moda/verify/detail/mesh_shells.hpp>

namespace moda::verify::detail::mesh {

/// What a correct solver's search can give a leaf.
struct Outcomes {
  /// The numbers of the possible successors.
  std::set<Index> successors;
  bool may_have_none = false;
  /// Whether rounding can give it any successor at all.
  bool is_open = false;

  bool allow(Index successor) const { return is_open || successors.count(successor) != 0; }

  std::optional<Index> sure_successor() const
  {
    if (is_open || may_have_none || successors.size() != 1) {
      return std::nullopt;
    }
    return *successors.begin();
  }
};

template <class Real>
class RepeatedSearch {
public:
  RepeatedSearch(CheckedMesh<Real> const& mesh, Values<Real> const& kappa)
      : mesh_(mesh), shells_(mesh, kappa),
        alignment_(mesh.axes().cells_on(0), mesh.axes().mean_spacing(), shells_.widest_spacing())
  {
  }

  Outcomes from(OwnCell const& leaf) const
  {
    Located const home = mesh_.locate(leaf);
    Interval const own = shells_.opacity_at(leaf, leaf.block);
    std::optional<double> const cos_limit = cos_limit_of(home);
    Outcomes outcomes;
    if (own.low != own.high || own.high > Limits::most_opaque || !cos_limit) {
      outcomes.is_open = true;
      return outcomes;
    }

    double const f_dec = mesh_.options().f_dec;
    for (int shell = 0; shell < shells_.count(); ++shell) {
      std::vector<Reading> const readings = shells_.read(home, shell);
      if (readings.empty()) {
        outcomes.is_open = true;
        return outcomes;
      }
      Interval least = readings.front().opacity;
      for (Reading const& reading : readings) {
        least.low = std::min(least.low, reading.opacity.low);
        least.high = std::min(least.high, reading.opacity.high);
      }
      if (Limits::may_hit(least.low, own.low, f_dec)) {
        add_ways_out(home, readings, least, own.low, *cos_limit, outcomes);
      }
      if (Limits::must_hit(least.high, own.low, f_dec)) {
        return outcomes;
      }
    }
    outcomes.may_have_none = true;
    return outcomes;
  }

private:
  using Limits = SearchLimits<Real>;

  /// There is none if rounding decides whether the leaf is long.
  std::optional<double> cos_limit_of(Located const& home) const
  {
    bool is_long = alignment_.has_long_cells();
    if (!mesh_.has_uniform_shells()) {
      WidthRange const widths(home);
      is_long = widths.widest.low > long_ratio * widths.narrowest.high;
      if (!is_long && widths.widest.high >= long_ratio * widths.narrowest.low) {
        return std::nullopt;
      }
    }
    double const usual = mesh_.options().cos_limit;
    return is_long ? cosine_of_twice_the_angle(usual) : usual;
  }

  /// Sums a shell, and chooses between its mean, its clearest sample and no successor.
  void add_ways_out(Located const& home, std::vector<Reading> const& readings, Interval least,
                    double own, double cos_limit, Outcomes& outcomes) const
  {
    // The unit of length is the longest mean free path that the clearest sample can have.
    Hit hit{};
    hit.gain = 1 - least.low / own;
    hit.gain_error = Limits::gain_error + (1 - least.low / least.high);
    std::vector<Reading> maybe_clearest;
    double sum_of_weights = 0;
    for (Reading const& reading : readings) {
      ShellPoint const* const point = reading.point;
      Interval const opacity = reading.opacity;
      Interval const weight{least.low / opacity.high, least.low / opacity.low};
      hit.mean = hit.mean + (weight.low + weight.high) / 2 * point->unit;
      hit.mean_error += (weight.high - weight.low) / 2;
      sum_of_weights += weight.high;
      if (point->stands_for_sample && opacity.high == least.low) {
        ++hit.sure_ties;
      }
      if (point->stands_for_sample && opacity.low <= least.high * (1 + Limits::tie_error)) {
        maybe_clearest.push_back(reading);
      }
    }
    hit.possible_ties = static_cast<int>(maybe_clearest.size());
    hit.mean_error += Limits::error_of_mean(static_cast<int>(readings.size()), sum_of_weights);

    outcomes.may_have_none = outcomes.may_have_none || hit.may_tie_and_cancel();
    bool may_take_mean = hit.may_tie_and_keep_mean();
    if (hit.sure_ties < 2) {
      for (Reading const& reading : maybe_clearest) {
        Vector const clearest = reading.point->toward_cell;
        if (reading.may_be_on_own_level && hit.may_disagree_with(clearest, cos_limit)) {
          add_aligned(home, clearest, Limits::unit_error, outcomes);
        }
        may_take_mean = may_take_mean || reading.may_be_in_coarser_leaf ||
                        hit.may_agree_with(clearest, cos_limit);
      }
    }
    if (may_take_mean) {
      add_aligned(home, hit.mean, hit.mean_error, outcomes);
    }
  }

  /// Adds the successor for each direction within `error` of this one.
  void add_aligned(Located const& home, Vector direction, double error, Outcomes& outcomes) const
  {
    if (!mesh_.has_uniform_shells() || !add_uniform_steps(home.leaf, direction, error, outcomes)) {
      add_best_chords(home, direction, error, outcomes);
    }
  }

  /// Tries the step that a uniform grid would take. It returns whether that surely leads to a leaf
  /// of the same level.
  bool add_uniform_steps(OwnCell const& leaf, Vector direction, double error,
                         Outcomes& outcomes) const
  {
    double const projection_error = alignment_.projection_error(direction, error);
    double best = 0;
    for (Cell const offset : mesh_.offsets()) {
      best = std::max(best, alignment_.projection(offset, direction));
    }
    outcomes.may_have_none = outcomes.may_have_none || best <= projection_error;
    bool all_are_taken = true;
    for (Cell const offset : mesh_.offsets()) {
      if (alignment_.projection(offset, direction) < best - 2 * projection_error) {
        continue;
      }
      bool is_taken = false;
      mesh_.for_each_step_by(leaf, offset, [&](Step const& step) {
        if (step.end.level == leaf.level) {
          outcomes.successors.insert(step.end.number);
          is_taken = true;
        }
      });
      all_are_taken = all_are_taken && is_taken;
    }
    return all_are_taken;
  }

  /// Adds the leaves whose chord may make the least proper angle with the direction.
  void add_best_chords(Located const& home, Vector direction, double error,
                       Outcomes& outcomes) const
  {
    std::vector<std::pair<Index, double>> most_by_leaf;
    // The angle must be acute, so the projection must beat zero.
    double to_beat = 0;
    mesh_.for_each_step(home.leaf, [&](Step const& step) {
      Site const end = site_of(mesh_, step.end, step.turns);
      Vector const chord =
          home.metric.to_proper(home.site.in_frame(end.position - home.site.position));
      double const blur = home.metric.most_stretch() * (home.site.blur + end.blur);
      // A unit vector is off by at most twice the relative error of its vector. The projection
      // takes up to 16 roundings, in the solver and here.
      double const unit_error =
          2 * (home.metric.error() + blur / norm(chord)) + 16 * double_epsilon;
      double const projection = dot(unit(chord), direction);
      double const projection_error = error + unit_error * norm(direction);
      to_beat = std::max(to_beat, projection - projection_error);
      most_by_leaf.emplace_back(step.end.number, projection + projection_error);
    });
    outcomes.may_have_none = outcomes.may_have_none || to_beat == 0;
    for (auto const& [leaf, most] : most_by_leaf) {
      if (most >= to_beat) {
        outcomes.successors.insert(leaf);
      }
    }
  }

  CheckedMesh<Real> const& mesh_;
  Shells<Real> shells_;
  StepAlignment<Real> alignment_;
};

} // namespace moda::verify::detail::mesh

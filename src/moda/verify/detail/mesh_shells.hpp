// Reads the samples of the shells around a leaf.
#pragma once

#include <moda/verify/detail/checked_mesh.hpp>
#include <moda/verify/detail/mesh_points.hpp>
#include <moda/verify/detail/selection_rules.hpp>

namespace moda::verify::detail::mesh {

/// A point of a shell, and the opacity that the solver may have found there.
struct Reading {
  ShellPoint const* point;
  Interval opacity;
  /// Rounding may leave both true.
  bool may_be_in_coarser_leaf, may_be_on_own_level;
};

/// The greatest and the least of a leaf's proper widths.
struct WidthRange {
  Interval widest{0, 0};
  Interval narrowest{support::infinity<double>, support::infinity<double>};

  explicit WidthRange(Located const& home)
  {
    for (int component = 0; component < 3; ++component) {
      if (home.site.widths[component] > 0) {
        Interval const width = home.width(component);
        widest = {std::max(widest.low, width.low), std::max(widest.high, width.high)};
        narrowest = {std::min(narrowest.low, width.low), std::min(narrowest.high, width.high)};
      }
    }
  }
};

/// Opacities are in the units of SearchLimits, for which the spacing is the root's mean one.
template <class Real>
class Shells {
public:
  Shells(CheckedMesh<Real> const& mesh, Values<Real> const& kappa) : mesh_(mesh), kappa_(kappa)
  {
    Axes const& axes = mesh.axes();
    Cells finest{};
    finest.whole = axes.cells_on(mesh.blocks().finest_level());
    for (int axis = 0; axis < 3; ++axis) {
      finest.ends[axis] = axes[axis].ends;
      if (axes[axis].is_present()) {
        widest_spacing_ = std::max(widest_spacing_, axes[axis].mean_spacing());
      }
    }
    if (mesh.has_uniform_shells()) {
      ShellPoints const shells(finest, axes.mean_spacing(), mesh.options());
      points_ = shells.all();
      points_per_shell_ = shells.per_shell();
      count_ = static_cast<int>(points_.size()) / points_per_shell_;
    } else {
      make_spheres(Index{finest.whole.i} + finest.whole.j + finest.whole.k);
    }
  }

  int count() const { return count_; }
  double widest_spacing() const { return widest_spacing_; }

  Interval opacity_at(Place place, int likely_block) const
  {
    Axes const& axes = mesh_.axes();
    Place const image = axes.image(place);
    if (!contains(axes.cells_on(place.level), image.index)) {
      return outside;
    }
    Content const content = kappa_.at(image, likely_block);
    if (content.escapes) {
      return outside;
    }
    auto const unit = static_cast<Real>(widest_spacing_);
    return {std::max(content.value.low * unit, Limits::vacuum),
            std::max(content.value.high * unit, Limits::vacuum)};
  }

  /// The readings of one shell, or none if rounding leaves the place of a point open.
  std::vector<Reading> read(Located const& home, int shell) const
  {
    if (!mesh_.has_uniform_shells()) {
      return read_sphere(home, radii_[shell]);
    }
    OwnCell const& leaf = home.leaf;
    std::vector<Reading> readings(points_per_shell_);
    for (int n = 0; n < points_per_shell_; ++n) {
      ShellPoint const& point = points_[shell * points_per_shell_ + n];
      Place const place{leaf.level, leaf.index + point.offset};
      bool const is_coarser = is_in_coarser_leaf(place, leaf.block);
      readings[n] = {&point, opacity_at(place, leaf.block), is_coarser, !is_coarser};
    }
    return readings;
  }

private:
  using Limits = SearchLimits<Real>;
  static constexpr Interval outside{Limits::outside, Limits::outside};

  bool is_in_coarser_leaf(Place place, int likely_block) const
  {
    Place const image = mesh_.axes().image(place);
    if (place.level == 0 || !contains(mesh_.axes().cells_on(place.level), image.index)) {
      return false;
    }
    std::optional<OwnCell> const leaf = mesh_.leaf_at(image, likely_block);
    return leaf && leaf->level < place.level;
  }

  /// All shells have the same points, each of which is a sample of its own.
  void make_spheres(Index reach)
  {
    Options const& options = mesh_.options();
    std::vector<int> components;
    for (int component = 0; component < 3; ++component) {
      if (mesh_.axes()[mesh_.axes().axis_of(component)].is_present()) {
        components.push_back(component);
      }
    }
    for (support::Point const& point : unit_vectors(components, options.samples)) {
      Vector const toward{point[0], point[1], point[2]};
      points_.push_back({{0, 0, 0}, true, toward, toward});
    }
    radii_ = {first_radius(options)};
    while (radii_.back() != options.max_radius && radii_.back() < reach) {
      radii_.push_back(radius_after(radii_.back(), options));
    }
    count_ = static_cast<int>(radii_.size());
  }

  std::vector<Reading> read_sphere(Located const& home, int cells) const
  {
    Interval const width = WidthRange(home).widest;
    double const radius = cells * (width.low + width.high) / 2;
    // The solver keeps the unit vectors in its own precision. Each coordinate of a point then takes
    // up to 16 roundings, in the solver and here.
    double const relative_error = Limits::epsilon + 16 * double_epsilon + home.metric.error();
    double const proper_error = cells * (width.high - width.low) / 2 + relative_error * radius;
    // This bounds the length in flat space of a proper unit vector.
    double const flat_length = std::sqrt(squared(home.metric.from_proper({1, 0, 0})) +
                                         squared(home.metric.from_proper({0, 1, 0})) +
                                         squared(home.metric.from_proper({0, 0, 1})));

    PointFinder const finder(mesh_.axes(), home);
    std::vector<Reading> readings;
    readings.reserve(points_.size());
    for (ShellPoint const& point : points_) {
      auto const [answer, box] =
          finder.cells_at(home.metric.from_proper(radius * point.unit), flat_length * proper_error);
      if (answer == PointCells::Answer::open) {
        return {};
      }
      Reading reading{&point, outside, false, true};
      if (answer == PointCells::Answer::inside) {
        reading = {&point, no_interval, false, false};
        for (Index n = 0; n < volume(box.size); ++n) {
          Place const place{home.leaf.level, box.first + unflatten(box.size, n)};
          reading.opacity = hull(reading.opacity, opacity_at(place, home.leaf.block));
          if (is_in_coarser_leaf(place, home.leaf.block)) {
            reading.may_be_in_coarser_leaf = true;
          } else {
            reading.may_be_on_own_level = true;
          }
        }
      }
      readings.push_back(reading);
    }
    return readings;
  }

  CheckedMesh<Real> const& mesh_;
  Values<Real> const& kappa_;
  double widest_spacing_ = 0;
  int count_ = 0;
  /// These are the points of all shells of a uniform grid, or else those of one sphere.
  std::vector<ShellPoint> points_;
  int points_per_shell_ = 0;
  /// The radii of the spheres, in widths of a leaf.
  std::vector<int> radii_;
};

} // namespace moda::verify::detail::mesh

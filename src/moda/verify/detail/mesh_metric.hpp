// Turns displacements at a leaf into proper vectors, whose lengths and angles are those of flat
// space.
#pragma once

#include <moda/verify/detail/mesh_sites.hpp>
#include <moda/verify/detail/mesh_values.hpp>

namespace moda::verify::detail::mesh {

using Matrix = support::PerAxis<support::PerAxis<double>>;

inline constexpr Matrix identity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// The metric of one leaf. Vectors have their components in the leaf's frame.
class LocalMetric {
public:
  /// The metric of flat space.
  LocalMetric() = default;

  /// `rounding` bounds the relative error of each component of `gamma`.
  LocalMetric(Matrix const& gamma, double rounding)
  {
    // This is the determinant of the metric once it is scaled to a diagonal of ones.
    double determinant = 1;
    for (int row = 0; row < 3; ++row) {
      for (int column = row; column < 3; ++column) {
        double rest = gamma[row][column];
        for (int above = 0; above < row; ++above) {
          rest -= factor_[above][row] * factor_[above][column];
        }
        factor_[row][column] = column == row ? std::sqrt(rest) : rest / factor_[row][row];
      }
      determinant *= factor_[row][row] * factor_[row][row] / gamma[row][row];
      stretches_[row] = std::sqrt(gamma[row][row]);
    }
    // The scaled metric is off by a matrix of norm 3 * rounding at most. Its eigenvalues sum to 3,
    // so its inverse has a norm of at most 2.25 / determinant. The Cholesky factor is off by the
    // product of the two over sqrt(2).
    error_ = 5 * rounding / determinant;
  }

  /// A bound on the relative error of a proper vector.
  double error() const { return error_; }

  /// The proper length of a unit vector along one component.
  double stretch(int component) const { return stretches_[component]; }

  /// No unit vector has a greater proper length than this.
  double most_stretch() const { return norm(Vector{stretch(0), stretch(1), stretch(2)}); }

  Vector to_proper(Vector v) const { return {dot(row(0), v), dot(row(1), v), dot(row(2), v)}; }

  Vector from_proper(Vector proper) const
  {
    Vector v{};
    for (int n = 2; n >= 0; --n) {
      v = v.with(n, (proper[n] - dot(row(n), v)) / factor_[n][n]);
    }
    return v;
  }

private:
  Vector row(int n) const { return {factor_[n][0], factor_[n][1], factor_[n][2]}; }

  /// The upper triangular Cholesky factor.
  Matrix factor_ = identity;
  support::PerAxis<double> stretches_{1, 1, 1};
  double error_ = 0;
};

/// The metric as the caller gave it.
template <class Real>
class Metric {
public:
  Metric(Leaves const& leaves, std::vector<MeshField<Real const>> const& components)
      : axes_(leaves.axes()), views_(components)
  {
    std::size_t const count = components.size();
    support::require(count == 0 || count == 1 || count == 3 || count == 6,
                     "a metric has 1, 3 or 6 components, not ", count);
    // The field of a component that is never read may be empty.
    fields_.resize(count);
    for (int row = 0; row < 3 && count > 0; ++row) {
      for (int column = row; column < 3; ++column) {
        if (std::optional<int> const number = field_of(row, column); number && !fields_[*number]) {
          fields_[*number].emplace(leaves.blocks(), components[*number], "the metric");
        }
      }
    }
  }

  std::size_t components() const { return fields_.size(); }

  LocalMetric at(OwnCell const& leaf, Site const& site) const
  {
    if (fields_.empty()) {
      return {};
    }
    Matrix gamma = identity;
    for (int row = 0; row < 3; ++row) {
      for (int column = row; column < 3; ++column) {
        gamma[row][column] = in_frame(leaf, site, row, column);
      }
    }
    double const largest = std::max({gamma[0][0], gamma[1][1], gamma[2][2]});
    for (int row = 0; row < 3; ++row) {
      if (!axes_[axes_.axis_of(row)].is_present()) {
        gamma[row][row] = largest;
      }
    }
    // The solver keeps a component in its own precision. The scales have the blur of the centre,
    // and the quotient and the Cholesky factor take up to 8 roundings in the solver and here.
    double rounding = std::numeric_limits<Real>::epsilon() / 2 + 8 * double_epsilon;
    if (axes_.system() != System::cartesian) {
      rounding += 2 * site.blur / std::abs(site.scales[1]);
    }
    return {gamma, rounding};
  }

private:
  /// Which field holds an entry of the matrix. There is none for an entry that is not given.
  std::optional<int> field_of(int row, int column) const
  {
    if (fields_.size() == 1) {
      return row == column ? std::optional(0) : std::nullopt;
    }
    int const first = std::min(axes_.axis_of(row), axes_.axis_of(column));
    int const second = std::max(axes_.axis_of(row), axes_.axis_of(column));
    bool const is_diagonal = fields_.size() == 3;
    if (!axes_[first].is_present() || !axes_[second].is_present() ||
        (is_diagonal && row != column)) {
      return std::nullopt;
    }
    // Six components are the upper triangle, row after row.
    constexpr int start_of_row[] = {0, 3, 5};
    return is_diagonal ? first : start_of_row[first] + second - first;
  }

  double in_frame(OwnCell const& leaf, Site const& site, int row, int column) const
  {
    std::optional<int> const number = field_of(row, column);
    if (!number) {
      return 0;
    }
    double const value = fields_[*number].value()(leaf);
    return fields_.size() == 1 ? value : value / (site.scales[row] * site.scales[column]);
  }

  Axes const& axes_;
  /// These keep the values alive.
  std::vector<MeshField<Real const>> views_;
  std::vector<std::optional<HostField<Real>>> fields_;
};

/// A leaf with its site and its metric.
struct Located {
  OwnCell leaf;
  Site site;
  LocalMetric metric;

  /// Its proper width along one component.
  Interval width(int component) const
  {
    double const flat = site.widths[component] * std::abs(site.scales[component]);
    double const stretch = metric.stretch(component);
    // Each face has the blur, and so has the distance from the axis, which scales an angle.
    double blur = 2 * site.blur;
    if (site.scales[component] != 1) {
      blur += site.widths[component] * site.blur;
    }
    return widened({flat * stretch, flat * stretch}, metric.error(), blur * stretch);
  }
};

} // namespace moda::verify::detail::mesh

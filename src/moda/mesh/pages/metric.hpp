// The spatial metric of a cell, which turns a displacement into a proper length.
#pragma once

#include <moda/support/vec.hpp>

namespace moda::detail {

using Vector = Vec<double>;

/// The metric in the cell's orthonormal frame, in which that of flat space is the identity.
struct Metric {
  /// The components 00, 11 and 22, and then 12, 02 and 01.
  Vector diagonal{1, 1, 1}, mixed{};

  KOKKOS_FORCEINLINE_FUNCTION double squared_length(Vector d) const
  {
    return dot(diagonal, times_each(d, d)) + 2 * dot(mixed, {d.y * d.z, d.x * d.z, d.x * d.y});
  }
};

/// The Cholesky factor of a metric. This upper triangular matrix takes a displacement to a frame in
/// which lengths and angles are those of flat space.
struct ProperFrame {
  double xx, xy, xz, yy, yz, zz;

  KOKKOS_FORCEINLINE_FUNCTION explicit ProperFrame(Metric const& metric)
      : xx(std::sqrt(metric.diagonal.x)), xy(metric.mixed.z / xx), xz(metric.mixed.y / xx),
        yy(std::sqrt(metric.diagonal.y - xy * xy)), yz((metric.mixed.x - xy * xz) / yy),
        zz(std::sqrt(metric.diagonal.z - xz * xz - yz * yz))
  {
  }

  /// Whether the metric is finite and positive definite. A square root above is NaN otherwise.
  KOKKOS_FORCEINLINE_FUNCTION bool exists() const
  {
    return xx > 0 && yy > 0 && zz > 0 && xx + yy + zz < infinity<double>;
  }

  KOKKOS_FORCEINLINE_FUNCTION Vector to_proper(Vector d) const
  {
    return {xx * d.x + xy * d.y + xz * d.z, yy * d.y + yz * d.z, zz * d.z};
  }

  KOKKOS_FORCEINLINE_FUNCTION Vector from_proper(Vector p) const
  {
    double const z = p.z / zz;
    double const y = (p.y - yz * z) / yy;
    return {(p.x - xy * y - xz * z) / xx, y, z};
  }
};

/// The metrics of all cells, with 1, 3 or 6 numbers for each, or with none in flat space.
template <class Real>
struct MetricField {
  /// The numbers of a cell lie together, in the order of Metric.
  Array<Real> values;
  int components = 0;

  KOKKOS_FORCEINLINE_FUNCTION Real& operator()(int cell, int component) const
  {
    return values(Index{cell} * components + component);
  }

  KOKKOS_FORCEINLINE_FUNCTION Metric of(int cell) const
  {
    auto const& field = *this;
    Metric metric;
    if (components == 1) {
      metric.diagonal = {field(cell, 0), field(cell, 0), field(cell, 0)};
    } else if (components > 1) {
      metric.diagonal = {field(cell, 0), field(cell, 1), field(cell, 2)};
    }
    if (components == 6) {
      metric.mixed = {field(cell, 3), field(cell, 4), field(cell, 5)};
    }
    return metric;
  }
};

} // namespace moda::detail

// Points and boxes. A 2D problem lies in the plane of the first two axes.
#pragma once

#include <moda/support/arrays.hpp>

#include <cmath>

namespace moda::support {

template <class Real>
struct Vec {
  Real x, y, z;

  KOKKOS_FORCEINLINE_FUNCTION Real operator[](int axis) const
  {
    if (axis == 0) {
      return x;
    }
    return axis == 1 ? y : z;
  }
  /// The same vector with one component replaced.
  KOKKOS_FORCEINLINE_FUNCTION Vec with(int axis, Real value) const
  {
    return {axis == 0 ? value : x, axis == 1 ? value : y, axis == 2 ? value : z};
  }
  template <class To>
  KOKKOS_FORCEINLINE_FUNCTION Vec<To> as() const
  {
    return {static_cast<To>(x), static_cast<To>(y), static_cast<To>(z)};
  }
  KOKKOS_FORCEINLINE_FUNCTION Real largest() const { return max(max(x, y), z); }

  friend KOKKOS_FORCEINLINE_FUNCTION Vec operator+(Vec a, Vec b)
  {
    return {a.x + b.x, a.y + b.y, a.z + b.z};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Vec operator-(Vec a, Vec b)
  {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Vec operator*(Real a, Vec b)
  {
    return {a * b.x, a * b.y, a * b.z};
  }
  /// The product of each component with the same one of the other vector.
  friend KOKKOS_FORCEINLINE_FUNCTION Vec times_each(Vec a, Vec b)
  {
    return {a.x * b.x, a.y * b.y, a.z * b.z};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Real dot(Vec a, Vec b)
  {
    return a.x * b.x + a.y * b.y + a.z * b.z;
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Vec cross(Vec a, Vec b)
  {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Vec lower(Vec a, Vec b)
  {
    return {min(a.x, b.x), min(a.y, b.y), min(a.z, b.z)};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Vec upper(Vec a, Vec b)
  {
    return {max(a.x, b.x), max(a.y, b.y), max(a.z, b.z)};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Real squared(Vec a) { return dot(a, a); }
  friend KOKKOS_FORCEINLINE_FUNCTION Real norm(Vec a) { return std::sqrt(dot(a, a)); }

  /// The zero vector has no direction, and stays zero.
  friend KOKKOS_FORCEINLINE_FUNCTION Vec unit(Vec a)
  {
    Real const length = norm(a);
    return length > 0 ? (1 / length) * a : Vec{};
  }
};

/// Computes a * b + c for each component, as the scalar `multiply_add` does.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Vec<Real> multiply_add(Real a, Vec<Real> b, Vec<Real> c)
{
  return {multiply_add(a, b.x, c.x), multiply_add(a, b.y, c.y), multiply_add(a, b.z, c.z)};
}

/// Takes `a` where the condition holds and `b` elsewhere, lane by lane if they hold SIMD registers.
template <class Mask, class Values>
KOKKOS_FORCEINLINE_FUNCTION Vec<Values> select(Mask condition, Vec<Values> const& a,
                                               Vec<Values> const& b)
{
  return {condition ? a.x : b.x, condition ? a.y : b.y, condition ? a.z : b.z};
}

/// The place of an entry of a symmetric matrix among 00, 01, 02, 11, 12 and 22.
inline int symmetric_place(int row, int column)
{
  constexpr int places[3][3] = {{0, 1, 2}, {1, 3, 4}, {2, 4, 5}};
  return places[row][column];
}

/// A box with faces along the axes.
template <class Real>
struct Bounds {
  Vec<Real> low, high;

  static KOKKOS_FORCEINLINE_FUNCTION Bounds empty()
  {
    constexpr Real far = infinity<Real>;
    return {{far, far, far}, {-far, -far, -far}};
  }

  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> sides() const { return high - low; }
  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> middle() const { return Real(0.5) * (low + high); }

  KOKKOS_FORCEINLINE_FUNCTION Bounds with(Bounds other) const
  {
    return {lower(low, other.low), upper(high, other.high)};
  }

  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> nearest(Vec<Real> point) const
  {
    return lower(upper(point, low), high);
  }

  KOKKOS_FORCEINLINE_FUNCTION Real squared_distance(Vec<Real> point) const
  {
    return squared(point - nearest(point));
  }

  /// The widest gap along any axis, and not positive if the boxes touch.
  KOKKOS_FORCEINLINE_FUNCTION Real gap(Bounds other) const
  {
    return upper(low - other.high, other.low - high).largest();
  }
};

} // namespace moda::support

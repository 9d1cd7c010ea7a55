// Offsets and distances in a box whose faces may be joined. Each is to the nearest image.
//
// A way across a face is summed from two parts: up to the one face, and on from the other. Unlike a
// difference less the period, that sum has all its digits however short the way is. It is also the
// same from both ends, which keeps the graphs symmetric.
#pragma once

#include <moda/support/vec.hpp>

namespace moda::detail {

/// The faces of the box, in the tree's coordinates. Those of an open axis are infinitely far away,
/// so the way across them is never the shorter one. All points must lie between the faces.
///
/// The templates on Reals take one point or a SIMD register of them.
template <class Real, bool IsKnownOpen = false>
struct BoxFaces {
  Bounds<Real> box{{-infinity<Real>, -infinity<Real>, -infinity<Real>},
                   {infinity<Real>, infinity<Real>, infinity<Real>}};
  /// Whether any axis is periodic. The formulas hold without one too, but cost more than the plain
  /// ones.
  bool are_joined = false;

  KOKKOS_FORCEINLINE_FUNCTION bool is_open() const { return IsKnownOpen || !are_joined; }

  /// Calls `work(faces)` for a hot loop. An open box gets faces whose type tells that it is open,
  /// so that the loop is compiled once more without any test for periodic axes.
  template <class Work>
  KOKKOS_FORCEINLINE_FUNCTION auto specialised(Work const& work) const
  {
    if (are_joined) {
      return work(*this);
    }
    return work(BoxFaces<Real, true>{});
  }

  /// It is infinite for an open axis.
  KOKKOS_FORCEINLINE_FUNCTION Real period(int axis) const { return box.high[axis] - box.low[axis]; }

  KOKKOS_FORCEINLINE_FUNCTION bool is_periodic(int axis) const
  {
    return period(axis) < infinity<Real>;
  }

  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> offset(Vec<Reals> const& from, Vec<Reals> const& to) const
  {
    Vec<Reals> const direct = to - from;
    if (is_open()) {
      return direct;
    }
    Vec<Reals> const across = way_across(lower(from, to), upper(from, to));
    return {shorter(direct.x, across.x), shorter(direct.y, across.y), shorter(direct.z, across.z)};
  }

  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Reals squared_distance(Vec<Reals> const& a, Vec<Reals> const& b) const
  {
    return squared(offset(a, b));
  }

  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Reals squared_distance(Bounds<Reals> const& bounds,
                                                     Vec<Reals> const& point) const
  {
    if (is_open()) {
      return bounds.squared_distance(point);
    }
    return squared(upper(gaps(bounds, {point, point}), Vec<Reals>{}));
  }

  /// The gap between two boxes along each axis, which is negative where they overlap.
  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> gaps(Bounds<Reals> const& a, Bounds<Reals> const& b) const
  {
    Vec<Reals> const direct = upper(a.low - b.high, b.low - a.high);
    if (is_open()) {
      return direct;
    }
    return lower(direct, lower(way_across(a.low, b.high), way_across(b.low, a.high)));
  }

  /// The image of the end of an offset that is nearest to `target`. Both may be of any length.
  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> image_near(Vec<Real> offset, Vec<Real> target) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (is_periodic(axis)) {
        Real const turns = std::floor((target[axis] - offset[axis]) / period(axis) + Real(0.5));
        offset = offset.with(axis, offset[axis] + turns * period(axis));
      }
    }
    return offset;
  }

  /// The image of any point that lies between the faces.
  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> wrapped(Vec<Real> point) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (is_periodic(axis)) {
        Real const turns = std::floor((point[axis] - box.low[axis]) / period(axis));
        point = point.with(axis, point[axis] - turns * period(axis));
      }
    }
    return box.nearest(point); // Rounding may leave it just outside.
  }

private:
  /// The way from `low` down to the low face, and on from the high face down to `high`.
  template <class Reals>
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> way_across(Vec<Reals> const& low,
                                                    Vec<Reals> const& high) const
  {
    return {(low.x - box.low.x) + (box.high.x - high.x),
            (low.y - box.low.y) + (box.high.y - high.y),
            (low.z - box.low.z) + (box.high.z - high.z)};
  }

  /// The way across the faces runs opposite to the direct one.
  template <class Reals>
  static KOKKOS_FORCEINLINE_FUNCTION Reals shorter(Reals direct, Reals across)
  {
    Reals const opposite = direct > 0 ? -across : across;
    return across < magnitude(direct) ? opposite : direct;
  }
};

template <class Real>
using OpenFaces = BoxFaces<Real, true>;

} // namespace moda::detail

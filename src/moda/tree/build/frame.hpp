// The tree's own coordinates, and how the caller's positions become them.
#pragma once

#include <moda/tree/build/faces.hpp>
#include <moda/tree/particles.hpp>

namespace moda::detail {

/// The tree's coordinates are the caller's less `origin`, over `unit`. They are at most about 1,
/// so that no square overflows.
struct Frame {
  Vec<double> origin;
  double unit;
  /// Each component is 1 if the particles differ along that axis, and otherwise 0.
  Vec<double> present;

  KOKKOS_FORCEINLINE_FUNCTION int dimensions() const
  {
    return static_cast<int>(present.x + present.y + present.z);
  }
};

/// Turns a coordinate that is next to nothing into zero. The build counts particles and neighbours
/// in one kernel, and places them in the next. Two threads must therefore agree on each comparison,
/// even if only one of them flushes denormal numbers.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real to_coordinate(double value)
{
  auto const rounded = static_cast<Real>(value);
  return magnitude(rounded) < clear_of_denormals<Real> ? 0 : rounded;
}

/// Brings one of the caller's coordinates between the faces. A length of 0 stands for an open axis.
KOKKOS_FORCEINLINE_FUNCTION double wrapped(double x, PeriodicAxis const& axis)
{
  auto const is_inside = [&](double y) { return y >= axis.low && y < axis.low + axis.length; };
  if (axis.length == 0 || is_inside(x)) {
    return x;
  }
  double const image = x - axis.length * std::floor((x - axis.low) / axis.length);
  // Only an image that is within rounding of a face can miss the box.
  return is_inside(image) ? image : axis.low;
}

/// All that it takes to bring the caller's positions into a tree.
template <class Real>
struct Placement {
  Frame frame{};
  BoxFaces<Real> faces;
  /// These are in the caller's units. An axis that is open or absent has a length of 0.
  PeriodicAxis periodic[3];

  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> in_tree(Vec<double> given) const
  {
    Vec<double> const inside{wrapped(given.x, periodic[0]), wrapped(given.y, periodic[1]),
                             wrapped(given.z, periodic[2])};
    Vec<double> const own = times_each(1 / frame.unit * frame.present, inside - frame.origin);
    return {to_coordinate<Real>(own.x), to_coordinate<Real>(own.y), to_coordinate<Real>(own.z)};
  }
};

/// Chooses the tree's coordinates. Throws if a position is not finite, or if the particles or their
/// box do not fit the precision.
template <class Real>
Placement<Real> find_placement(ExecutionSpace const& space, Particles<Real> const& particles);

} // namespace moda::detail

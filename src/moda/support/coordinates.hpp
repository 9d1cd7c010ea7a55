// The names and the kinds of the coordinates, on which solver, readers and program must agree.
#pragma once

#include <moda/core/coordinate.hpp>
#include <moda/support/require.hpp>

#include <vector>

namespace moda::support {

/// The name in messages, in the option --coordinates and in results. The two radii differ in their
/// case.
constexpr char const* name_of(Coordinate coordinate)
{
  switch (coordinate) {
  case Coordinate::x:
    return "x";
  case Coordinate::y:
    return "y";
  case Coordinate::z:
    return "z";
  case Coordinate::cylindrical_radius:
    return "R";
  case Coordinate::phi:
    return "phi";
  case Coordinate::radius:
    return "r";
  case Coordinate::theta:
    return "theta";
  }
  return "unknown";
}

/// Several names as the option takes them, as "phi,theta,r".
template <class Coordinates>
std::string coordinates_text(Coordinates const& coordinates)
{
  std::vector<char const*> names;
  names.reserve(coordinates.size());
  for (Coordinate const coordinate : coordinates) {
    names.push_back(name_of(coordinate));
  }
  return join(names, ",");
}

constexpr bool is_angle(Coordinate coordinate)
{
  return coordinate == Coordinate::phi || coordinate == Coordinate::theta;
}

constexpr bool is_radius(Coordinate coordinate)
{
  return coordinate == Coordinate::radius || coordinate == Coordinate::cylindrical_radius;
}

constexpr bool is_straight(Coordinate coordinate)
{
  return !is_angle(coordinate) && !is_radius(coordinate);
}

} // namespace moda::support

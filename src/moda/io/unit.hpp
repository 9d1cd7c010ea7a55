// What a file says of the unit of a quantity.
#pragma once

#include <optional>
#include <string>

namespace moda::io {

/// The powers of length and of mass in a quantity.
struct Dimension {
  int length = 0, mass = 0;

  friend constexpr bool operator==(Dimension a, Dimension b)
  {
    return a.length == b.length && a.mass == b.mass;
  }
};

namespace dimensions {
inline constexpr Dimension length{1, 0};
inline constexpr Dimension mass{0, 1};
inline constexpr Dimension density{-3, 1};
inline constexpr Dimension inverse_length{-1, 0};
inline constexpr Dimension area_per_mass{2, -1};
} // namespace dimensions

/// A file that says nothing leaves this empty.
struct Unit {
  /// The file's own words or the name of its attribute, for messages.
  std::string name;
  /// The size of the unit in cm and g, if it is understood. For a cosmological run this is the
  /// physical size, with the scale factor and the Hubble parameter in it.
  std::optional<double> in_cgs{};
  Dimension dimension{};

  /// That size, if the unit has this dimension.
  std::optional<double> as(Dimension wanted) const
  {
    return dimension == wanted ? in_cgs : std::nullopt;
  }
};

/// The unit that has a name such as "km" or "g cm^-3".
Unit unit_named(std::string const& name);

} // namespace moda::io

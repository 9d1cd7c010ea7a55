// The names of units that people write into headings and attributes.
#pragma once

#include <optional>
#include <string_view>

namespace moda::support {

struct KnownUnit {
  double in_cgs;
  int length_power, mass_power;
};

/// Reads a name such as "km" or "g cm^-3".
std::optional<KnownUnit> known_unit(std::string_view name);

inline bool is_known_unit(std::string_view name) { return known_unit(name).has_value(); }

/// The values of the IAU's resolutions of 2012 and 2015, in cgs units.
inline constexpr double solar_mass = 1.98841e33;
inline constexpr double solar_gravitational_radius = 1.476625e5; // G M / c^2

} // namespace moda::support

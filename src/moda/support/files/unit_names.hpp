// The names of units that people write into headings and attributes.
#pragma once

#include <optional>
#include <string_view>

namespace moda::support {

enum class Dimension { length, mass, density, inverse_length, area_per_mass };

/// The size in cgs of a unit such as "km" or "g cm^-3", if it is a known one of that dimension.
std::optional<double> unit_in_cgs(std::string_view name, Dimension dimension);

/// Whether it is a known unit of any dimension.
bool is_known_unit(std::string_view name);

/// The values of the IAU's resolutions of 2012 and 2015, in cgs units.
inline constexpr double solar_mass = 1.98841e33;
inline constexpr double solar_gravitational_radius = 1.476625e5; // G M / c^2

} // namespace moda::support

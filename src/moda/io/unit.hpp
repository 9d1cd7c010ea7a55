// What a file says of the unit of a quantity.
#pragma once

#include <optional>
#include <string>

namespace moda::io {

/// A file that says nothing leaves both members empty.
struct Unit {
  /// The file's own words or the name of its attribute, for messages.
  std::string name;
  /// The size of the unit in cm, g or g/cm^3, if it is understood. For a cosmological run this is
  /// the physical size, with the scale factor and the Hubble parameter in it.
  std::optional<double> in_cgs;
};

} // namespace moda::io

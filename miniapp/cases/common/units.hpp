// Decides which units an input is taken to have.
#pragma once

#include "cases/common/description.hpp"

#include <moda/io/unit.hpp>

namespace miniapp {

/// Sets the description's units and scale, once it knows its quantity. `length` and `value` are
/// what the input says of its lengths and of its values.
void choose_units(Request const& request, moda::io::Unit const& length, moda::io::Unit const& value,
                  Description& description, Warnings& warnings);

/// The same for a grid or a mesh, whose lengths --spacing may replace.
void choose_units_of_grid(Request const& request, moda::io::Unit length,
                          moda::io::Unit const& value, Description& description,
                          Warnings& warnings);

/// Whether the request takes the units that the input states.
bool takes_stated_units(Request const& request);

} // namespace miniapp

// Reads the unit of a dataset from its attributes, or from the header of its file.
#pragma once

#include <moda/io/input_file.hpp>
#include <moda/io/unit.hpp>
#include <moda/support/files/unit_names.hpp>

namespace moda::io::formats {

using support::Dimension;

/// The unit of a dataset that is taken to hold values of this dimension.
Unit stated_unit(InputFile const& file, std::string const& dataset, Dimension dimension);

/// The unit that has a name such as "km".
Unit unit_named(std::string const& name, Dimension dimension);

/// The unit that follows from those of length and mass, which are in cm and g.
double derived_unit(double length, double mass, Dimension dimension);

} // namespace moda::io::formats

// Reads the unit of a dataset from its attributes, or from the header of its file.
#pragma once

#include <moda/io/input_file.hpp>
#include <moda/io/unit.hpp>

namespace moda::io::formats {

/// The unit that a dataset's own attributes give. A bare factor is taken to be for this dimension.
Unit stated_unit(InputFile const& file, std::string const& dataset, Dimension dimension);

/// The unit that the header of Gadget's family gives the datasets which that code has written.
Unit unit_in_header(InputFile const& file, Dimension dimension);

/// The unit that follows from those of length and mass, which are in cm and g.
Unit derived_unit(std::string const& name, double length, double mass, Dimension dimension);

} // namespace moda::io::formats

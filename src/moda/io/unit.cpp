#include <moda/io/unit.hpp>

#include <moda/support/files/unit_names.hpp>

namespace moda::io {

Unit unit_named(std::string const& name)
{
  if (auto const known = support::known_unit(name)) {
    return {name, known->in_cgs, {known->length_power, known->mass_power}};
  }
  return {name};
}

} // namespace moda::io

// Lengths stay in the input's unit, in the solver and in the result. The opacity is then one over
// that unit, so both units come to a single factor on the density:
//
//     kappa = (opacity per mass in cm^2/g) * (density * g/cm^3 per unit) * (cm per unit of length).
#include "cases/common/units.hpp"

#include <moda/support/files/unit_names.hpp>

#include <cmath>

namespace miniapp {
namespace {

double factor_of(moda::io::Unit const& unit, char const* quantity, char const* cgs_unit,
                 Request const& request, Warnings& warnings)
{
  if (!unit.in_cgs && !unit.name.empty()) {
    warnings.add(concat(request.name(), " gives its ", quantity, " the unit \"", unit.name,
                        "\", which is not a known one, so it is taken as ", cgs_unit,
                        "; set it with --units LENGTH,DENSITY"));
  }
  return unit.in_cgs.value_or(1);
}

/// An opacity or a mean free path is solved in the unit of the lengths, and may be stated in
/// another.
void match_unit_of_length(Request const& request, moda::io::Unit const& length,
                          std::string const& value_unit, Description& description,
                          Warnings& warnings)
{
  using support::Dimension;
  if (support::unit_in_cgs(value_unit, Dimension::area_per_mass)) {
    warnings.add(
        concat("the values in ", request.name(), " are in ", value_unit,
               ", so they are per unit "
               "mass, but an opacity here is per unit length; multiply them by the density"));
    return;
  }
  if (support::unit_in_cgs(value_unit, Dimension::density) && !request.gives("--scale")) {
    warnings.add(concat("the values in ", request.name(), " are in ", value_unit,
                        ", but are taken as "
                        "an opacity; give --quantity density and --scale, or --energy"));
    return;
  }
  bool const is_opacity = description.quantity == Quantity::opacity;
  std::optional<double> const own =
      support::unit_in_cgs(value_unit, is_opacity ? Dimension::inverse_length : Dimension::length);
  // A scale is taken to be the user's own conversion.
  if (!own || !length.in_cgs || request.gives("--scale")) {
    return;
  }
  description.scale = is_opacity ? *length.in_cgs * *own : *length.in_cgs / *own;
  if (std::abs(description.scale - 1) < 1e-12) {
    description.scale = 1;
  } else {
    warnings.add(concat("the values in ", request.name(), " are in ", value_unit,
                        " and its lengths in ", length.name, ", so the opacity is scaled by ",
                        description.scale));
  }
}

} // namespace

bool takes_stated_units(Request const& request)
{
  if (request.units) {
    return !request.units->factors;
  }
  // A scale beside --energy is taken to be the user's own conversion.
  return !request.neutrinos.empty() && !request.gives("--scale");
}

void choose_units(Request const& request, moda::io::Unit const& length,
                  moda::io::Unit const& density, Description& description, Warnings& warnings)
{
  if (description.quantity != Quantity::density) {
    if (request.units) {
      warnings.add(
          "--units has no effect on an opacity or a mean free path; it goes with --energy or "
          "--quantity density");
    }
    match_unit_of_length(request, length, density.name, description, warnings);
    return;
  }
  if (takes_stated_units(request)) {
    Units const stated{factor_of(length, "lengths", "cm", request, warnings),
                       factor_of(density, "density", "g/cm^3", request, warnings)};
    if (length.in_cgs || density.in_cgs) {
      description.units = stated;
    }
    require(description.units || !request.units, request.name(),
            " does not state its units; give --units geometric, cgs or LENGTH,DENSITY");
  } else if (request.units) {
    description.units = request.units->factors;
  }
  if (description.units) {
    description.scale = request.scale * description.units->length * description.units->density;
    require(description.scale > 0 && std::isfinite(description.scale), "the units of ",
            request.name(), " and --scale come to a factor of ", description.scale);
  }
}

} // namespace miniapp

// Lengths stay in the input's unit, in the solver and in the result. The opacity is then one over
// that unit, so both units come to a single factor on the density:
//
//     kappa = (opacity per mass in cm^2/g) * (density * g/cm^3 per unit) * (cm per unit of length).
#include "cases/common/units.hpp"

#include <cmath>

namespace miniapp {
namespace {

namespace dimensions = moda::io::dimensions;
using moda::io::Unit;

bool is_one(double factor) { return std::abs(factor - 1) < 1e-12; }

/// The units of a density and of its lengths, with cgs for one that the input does not state.
Units stated_units(Request const& request, Unit const& length, Unit const& density,
                   Warnings& warnings)
{
  std::optional<double> const cm = length.as(dimensions::length);
  std::optional<double> const grams = density.as(dimensions::density);
  Units const units{cm.value_or(1), grams.value_or(1)};
  auto const warn = [&](Unit const& unit, char const* quantity, char const* cgs_unit) {
    char const* const cure = "; set it with --units LENGTH,DENSITY";
    if (!unit.name.empty()) {
      warnings.add(concat(request.name(), " gives its ", quantity, " the unit \"", unit.name,
                          "\", which is not a known one, so it is taken as ", cgs_unit, cure));
    } else if (!is_one(units.length) || !is_one(units.density)) {
      warnings.add(concat(request.name(), " has units other than cgs, but states none for its ",
                          quantity, ", which is taken as ", cgs_unit, cure));
    }
  };
  if (!cm) {
    warn(length, "length", "cm");
  }
  if (!grams) {
    warn(density, "density", "g/cm^3");
  }
  return units;
}

void choose_units_of_density(Request const& request, Unit const& length, Unit const& density,
                             Description& description, Warnings& warnings)
{
  std::optional<double> const cm = length.as(dimensions::length);
  std::optional<double> const grams = density.as(dimensions::density);
  if (takes_stated_units(request)) {
    Units const stated = stated_units(request, length, density, warnings);
    if (cm || grams) {
      description.units = stated;
    }
    description.knows_both_units = cm && grams;
    require(description.units || !request.units, request.name(),
            " does not state its units; give --units geometric, cgs or LENGTH,DENSITY");
  } else if (request.units) {
    description.units = request.units->factors;
    description.knows_both_units = true;
  } else if (request.gives("--scale") && !is_one(cm.value_or(1) * grams.value_or(1))) {
    warnings.add(concat("--scale is taken to include the units of ", request.name(), ", which are ",
                        cm.value_or(1), " cm and ", grams.value_or(1), " g/cm^3; if it does not, ",
                        "add --units file, and if it does, --units cgs confirms that"));
  }
  if (description.units) {
    description.scale = request.scale * description.units->length * description.units->density;
    require(description.scale > 0 && std::isfinite(description.scale), "the units of ",
            request.name(), " and --scale come to a factor of ", description.scale);
  }
}

/// An opacity or a mean free path is solved in the unit of the lengths, and may be stated in
/// another.
void match_unit_of_length(Request const& request, Unit const& length, Unit const& value,
                          Description& description, Warnings& warnings)
{
  bool const is_opacity = description.quantity == Quantity::opacity;
  std::optional<double> const cm = length.as(dimensions::length);
  std::optional<double> const own =
      value.as(is_opacity ? dimensions::inverse_length : dimensions::length);
  std::string const stated = concat("the values in ", request.name(), " have the unit \"",
                                    value.name, "\" and its lengths \"", length.name, '"');
  if (!own || !cm) {
    // Two names such as "1/M" and "M" agree, whatever they mean.
    if (!value.name.empty() && !length.name.empty() && (own || cm) &&
        value.name.find(length.name) == std::string::npos) {
      warnings.add(stated + ", which are not both known, and are taken to agree; --scale converts");
    }
    return;
  }
  double const factor = is_opacity ? *cm * *own : *cm / *own;
  if (is_one(factor)) {
    return;
  }
  if (request.gives("--scale")) {
    warnings.add(concat(stated, "; --scale is taken to include their factor of ", factor));
  } else {
    description.scale = factor;
    warnings.add(concat(stated, ", so the opacity is scaled by ", factor));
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

void choose_units(Request const& request, Unit const& length, Unit const& value,
                  Description& description, Warnings& warnings)
{
  if (description.quantity == Quantity::density) {
    choose_units_of_density(request, length, value, description, warnings);
    return;
  }
  if (request.units) {
    warnings.add("--units has no effect on an opacity or a mean free path; it goes with --energy "
                 "or --quantity density");
  }
  if (value.as(dimensions::area_per_mass)) {
    warnings.add("the values in " + request.name() +
                 " are per unit mass, but an opacity here is "
                 "per unit length; multiply them by the density");
  } else if (value.as(dimensions::length) && description.quantity == Quantity::opacity) {
    warnings.add("the values in " + request.name() +
                 " are lengths, but are taken as an opacity; give --quantity mean-free-path if "
                 "they are one");
  } else if (!value.as(dimensions::density)) {
    match_unit_of_length(request, length, value, description, warnings);
  } else if (!request.gives("--scale")) {
    warnings.add("the values in " + request.name() +
                 " are densities, but are taken as an opacity; "
                 "give --quantity density and --scale, or --energy");
  }
}

void choose_units_of_grid(Request const& request, Unit length, Unit const& value,
                          Description& description, Warnings& warnings)
{
  if (!request.spacing.empty()) {
    if (takes_stated_units(request) && length.in_cgs.value_or(1) != 1) {
      warnings.add(concat("--spacing is taken to be in cm, whereas the unit of length in ",
                          request.input, " is ", length.in_cgs.value_or(1),
                          " cm; --units sets another"));
    }
    length = {};
  }
  choose_units(request, length, value, description, warnings);
}

} // namespace miniapp

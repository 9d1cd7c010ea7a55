// Each family of codes has its own attributes for the same thing:
//
//     physical value in cgs = stored value * factor * a^(exponent of a) * h^(exponent of h),
//
// where a is the scale factor of the universe, and h the Hubble parameter.
#include <moda/io/formats/stated_units.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats {
namespace {

using detail::Metadata;

/// The attributes of a dataset that give its factor and its two exponents.
struct Convention {
  char const* factor;
  char const* a_exponent;
  char const* h_exponent;
};

constexpr Convention conventions[] = {
    {"to_cgs", "a_scaling", "h_scaling"},                               // Arepo and Gadget-4
    {"CGSConversionFactor", "aexp-scale-exponent", "h-scale-exponent"}, // EAGLE
    {"CGS conversion factor", "a-scale exponent", "h-scale exponent"},  // SWIFT up to 0.8.2
    {"Conversion factor to CGS (not including cosmological corrections)", "a-scale exponent",
     "h-scale exponent"},
    {"Conversion factor to physical CGS (including cosmological corrections)", "", ""}};

/// The attributes of a header that give the units of length and mass.
struct HeaderUnits {
  char const* length;
  char const* mass;
  /// Whether lengths and masses are still to be divided by h.
  bool needs_h;
};

constexpr HeaderUnits header_units[] = {
    {"UnitLength_in_cm", "UnitMass_in_g", true},                   // Arepo and Gadget-4
    {"UnitLength_In_CGS", "UnitMass_In_CGS", false},               // GIZMO
    {"Unit length in cgs (U_L)", "Unit mass in cgs (U_M)", false}, // SWIFT
};

/// Gadget's family spreads the settings of a run over these groups.
std::optional<double> setting(Metadata const& metadata, char const* name)
{
  for (char const* const group : {"/Header", "/Parameters", "/Units", "/Cosmology"}) {
    if (auto const value = metadata.number(group, name)) {
      return value;
    }
  }
  return std::nullopt;
}

/// Unless a snapshot says so itself, its time shows it, which is then the scale factor 1 / (1 + z).
bool is_cosmological(Metadata const& metadata)
{
  for (char const* const flag : {"ComovingIntegrationOn", "Cosmological run"}) {
    if (auto const value = setting(metadata, flag)) {
      return *value != 0;
    }
  }
  double const time = setting(metadata, "Time").value_or(0);
  double const redshift = setting(metadata, "Redshift").value_or(0);
  return setting(metadata, "Omega0").value_or(1) > 0 && std::abs(time * (1 + redshift) - 1) < 1e-3;
}

/// SWIFT's Time is a real time, so its own name for the scale factor comes first.
std::optional<double> scale_factor(Metadata const& metadata)
{
  for (char const* const name : {"Scale-factor", "ExpansionFactor", "Time"}) {
    if (auto const value = setting(metadata, name)) {
      return value;
    }
  }
  return std::nullopt;
}

double hubble_parameter(Metadata const& metadata)
{
  double const h = setting(metadata, "HubbleParam").value_or(setting(metadata, "h").value_or(0));
  return h > 0 ? h : 1;
}

/// A factor that is zero, as Arepo's is for a pure number, or that is damaged, converts nothing.
Unit checked(std::string const& name, double factor, Dimension dimension)
{
  if (factor > 0 && std::isfinite(factor)) {
    return {name, factor, dimension};
  }
  return {name};
}

std::optional<Unit> unit_by_convention(Metadata const& metadata, std::string const& dataset,
                                       Dimension dimension)
{
  for (Convention const& names : conventions) {
    if (auto const factor = metadata.number(dataset, names.factor)) {
      double const a_exponent = metadata.number(dataset, names.a_exponent).value_or(0);
      double const h_exponent = metadata.number(dataset, names.h_exponent).value_or(0);
      // Without a scale factor, any exponent but 0 gives NaN.
      double const a = scale_factor(metadata).value_or(NAN);
      return checked(names.factor,
                     *factor * std::pow(a, a_exponent) *
                         std::pow(hubble_parameter(metadata), h_exponent),
                     dimension);
    }
  }
  return std::nullopt;
}

Unit from_si(std::string const& name, double factor, Dimension dimension)
{
  return checked(name, factor * std::pow(1e2, dimension.length) * std::pow(1e3, dimension.mass),
                 dimension);
}

/// openPMD gives a factor to SI, and the powers of length, mass and five more base units. Those
/// stand on the record, which for a vector is the group around the dataset.
std::optional<Unit> openpmd_unit(Metadata const& metadata, std::string const& dataset,
                                 Dimension dimension)
{
  std::optional<double> const factor = metadata.number(dataset, "unitSI");
  if (!factor) {
    return std::nullopt;
  }
  std::vector<double> powers = metadata.numbers(dataset, "unitDimension");
  if (powers.empty()) {
    powers = metadata.numbers(dataset.substr(0, dataset.rfind('/')), "unitDimension");
  }
  if (powers.size() < 2) {
    return from_si("unitSI", *factor, dimension);
  }
  std::string const name = "unitDimension " + support::tuple_text(powers);
  if (std::any_of(powers.begin() + 2, powers.end(), [](double power) { return power != 0; })) {
    return Unit{name};
  }
  dimension = {static_cast<int>(std::lround(powers[0])), static_cast<int>(std::lround(powers[1]))};
  return from_si(name, *factor, dimension);
}

} // namespace

Unit derived_unit(std::string const& name, double length, double mass, Dimension dimension)
{
  return checked(name, std::pow(length, dimension.length) * std::pow(mass, dimension.mass),
                 dimension);
}

Unit unit_in_header(InputFile const& file, Dimension dimension)
{
  Metadata const metadata(file);
  for (HeaderUnits const& names : header_units) {
    std::optional<double> const length = setting(metadata, names.length);
    std::optional<double> const mass = setting(metadata, names.mass);
    if (!length || !mass) {
      continue;
    }
    double a = metadata.number("/Header", "Scale-factor").value_or(1);
    double h = 1;
    if (is_cosmological(metadata)) {
      a = scale_factor(metadata).value_or(NAN);
      h = names.needs_h ? hubble_parameter(metadata) : 1;
    }
    return derived_unit(names.length, *length * a / h, *mass / h, dimension);
  }
  return {};
}

Unit stated_unit(InputFile const& file, std::string const& dataset, Dimension dimension)
{
  Metadata const metadata(file);
  if (auto const unit = unit_by_convention(metadata, dataset, dimension)) {
    return *unit;
  }
  if (auto const unit = openpmd_unit(metadata, dataset, dimension)) {
    return *unit;
  }
  for (char const* const attribute : {"units", "unit", "Units"}) {
    if (std::string const name = metadata.text(dataset, attribute); !name.empty()) {
      return unit_named(name);
    }
  }
  return {};
}

} // namespace moda::io::formats

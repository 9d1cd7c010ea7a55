// Each family of codes has its own attributes for the same thing:
//
//     physical value in cgs = stored value * factor * a^(exponent of a) * h^(exponent of h),
//
// where a is the scale factor of the universe, and h the Hubble parameter.
#include <moda/io/formats/stated_units.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/support/require.hpp>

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
Unit checked(std::string const& name, double factor)
{
  if (factor > 0 && std::isfinite(factor)) {
    return {name, factor};
  }
  return {name, std::nullopt};
}

std::optional<Unit> unit_by_convention(Metadata const& metadata, std::string const& dataset)
{
  for (Convention const& names : conventions) {
    if (auto const factor = metadata.number(dataset, names.factor)) {
      double const a_exponent = metadata.number(dataset, names.a_exponent).value_or(0);
      double const h_exponent = metadata.number(dataset, names.h_exponent).value_or(0);
      // Without a scale factor, any exponent but 0 gives NaN.
      double const a = scale_factor(metadata).value_or(NAN);
      return checked(names.factor, *factor * std::pow(a, a_exponent) *
                                       std::pow(hubble_parameter(metadata), h_exponent));
    }
  }
  return std::nullopt;
}

std::optional<Unit> unit_by_header(Metadata const& metadata, Dimension dimension)
{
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
    return checked(names.length, derived_unit(*length * a / h, *mass / h, dimension));
  }
  return std::nullopt;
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
  std::vector<double> expected{-3, 1};
  if (dimension == Dimension::length) {
    expected = {1, 0};
  } else if (dimension == Dimension::mass) {
    expected = {0, 1};
  }
  expected.resize(powers.size(), 0);
  if (powers != expected) {
    return Unit{"unitDimension " + support::tuple_text(powers), std::nullopt};
  }
  return checked("unitSI", *factor * derived_unit(1e2, 1e3, dimension));
}

} // namespace

double derived_unit(double length, double mass, Dimension dimension)
{
  if (dimension == Dimension::length) {
    return length;
  }
  if (dimension == Dimension::mass) {
    return mass;
  }
  return mass / (length * length * length);
}

Unit unit_named(std::string const& name, Dimension dimension)
{
  return {name, support::unit_in_cgs(name, dimension)};
}

Unit stated_unit(InputFile const& file, std::string const& dataset, Dimension dimension)
{
  Metadata const metadata(file);
  if (auto const unit = unit_by_convention(metadata, dataset)) {
    return *unit;
  }
  if (auto const unit = openpmd_unit(metadata, dataset, dimension)) {
    return *unit;
  }
  Unit named;
  for (char const* const attribute : {"units", "unit", "Units"}) {
    if (named.name.empty()) {
      named = unit_named(metadata.text(dataset, attribute), dimension);
    }
  }
  // A name such as "code_length" leaves the matter to the header.
  if (support::is_known_unit(named.name)) {
    return named;
  }
  return unit_by_header(metadata, dimension).value_or(named);
}

} // namespace moda::io::formats

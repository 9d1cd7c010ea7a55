// A density is spelled in many ways, but all of them are a mass and a length with a 3 behind it.
#include <moda/support/files/unit_names.hpp>

#include <moda/support/files/text.hpp>

#include <algorithm>
#include <cmath>

namespace moda::support {
namespace {

struct Unit {
  std::string_view name;
  double in_cgs;
};

constexpr double parsec = 3.0856775814913673e18;
constexpr double solar_radius = 6.957e10;

// Case is ignored, so "mm" is left out, which solar physicists would mean as megametres.
constexpr Unit lengths[] = {{"cm", 1},
                            {"m", 1e2},
                            {"meter", 1e2},
                            {"meters", 1e2},
                            {"metre", 1e2},
                            {"metres", 1e2},
                            {"km", 1e5},
                            {"rsun", solar_radius},
                            {"rsol", solar_radius},
                            {"au", 1.495978707e13},
                            {"pc", parsec},
                            {"kpc", 1e3 * parsec},
                            {"mpc", 1e6 * parsec}};
constexpr Unit masses[] = {{"g", 1}, {"kg", 1e3}, {"msun", solar_mass}, {"msol", solar_mass}};

/// Leaves out the marks of products, powers and subscripts, which everyone writes differently.
std::string plain_spelling(std::string_view name)
{
  std::string text = lower_case(name);
  auto const is_mark = [](char character) {
    return std::string_view(" .*^_{}()$\\").find(character) != std::string_view::npos;
  };
  text.erase(std::remove_if(text.begin(), text.end(), is_mark), text.end());
  for (auto const& [raised, plain] : {std::pair{"³", "3"}, std::pair{"⁻", "-"}}) {
    if (std::size_t const at = text.find(raised); at != std::string::npos) {
      text.replace(at, std::string_view(raised).size(), plain);
    }
  }
  return text;
}

template <class Units>
std::optional<double> look_up(Units const& units, std::string_view name)
{
  for (Unit const& unit : units) {
    if (unit.name == name) {
      return unit.in_cgs;
    }
  }
  return std::nullopt;
}

std::optional<double> density_in_cgs(std::string const& name)
{
  if (name == "g/cc") {
    return 1;
  }
  for (Unit const& mass : masses) {
    for (Unit const& length : lengths) {
      std::string const m(mass.name);
      std::string const l(length.name);
      if (name == (m + '/').append(l + '3') || name == (m + l).append("-3")) {
        return mass.in_cgs / std::pow(length.in_cgs, 3);
      }
    }
  }
  return std::nullopt;
}

} // namespace

std::optional<double> unit_in_cgs(std::string_view name, Dimension dimension)
{
  std::string const plain = plain_spelling(name);
  if (dimension == Dimension::length) {
    return look_up(lengths, plain);
  }
  if (dimension == Dimension::mass) {
    return look_up(masses, plain);
  }
  return density_in_cgs(plain);
}

} // namespace moda::support

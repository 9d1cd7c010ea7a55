// Each dimension has a few ways in which it is spelled from a unit of length and one of mass.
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

// Case is ignored, so "mm" is left out, which solar physicists write for megametres.
constexpr Unit lengths[] = {{"cm", 1},
                            {"m", 1e2},
                            {"meter", 1e2},
                            {"meters", 1e2},
                            {"metre", 1e2},
                            {"metres", 1e2},
                            {"km", 1e5},
                            {"kilometer", 1e5},
                            {"kilometers", 1e5},
                            {"kilometre", 1e5},
                            {"kilometres", 1e5},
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
  // To a relativist, a capital M that stands alone is the mass of the star, and no metre.
  if (name == "M" || name == "1/M") {
    return "";
  }
  auto const is_mark = [](char character) {
    return std::string_view(" .*^_{}()$\\").find(character) != std::string_view::npos;
  };
  text.erase(std::remove_if(text.begin(), text.end(), is_mark), text.end());
  for (auto const& [other, plain] : {std::pair{"¹", "1"}, std::pair{"²", "2"}, std::pair{"³", "3"},
                                     std::pair{"⁻", "-"}, std::pair{"/cc", "/cm3"}}) {
    if (std::size_t const at = text.find(other); at != std::string::npos) {
      text.replace(at, std::string_view(other).size(), plain);
    }
  }
  return text;
}

/// In a pattern, L stands for the name of a unit of length, and M for one of mass.
struct Spelling {
  std::string_view pattern;
  int length_power, mass_power;
};

constexpr Spelling spellings[] = {{"L", 1, 0},     {"M", 0, 1},   {"M/L3", -3, 1}, {"ML-3", -3, 1},

                                  {"1/L", -1, 0},  {"/L", -1, 0}, {"L-1", -1, 0},  {"L2/M", 2, -1},
                                  {"L2M-1", 2, -1}};

std::string spelled(std::string_view pattern, Unit const& length, Unit const& mass)
{
  std::string text;
  for (char const character : pattern) {
    if (character == 'L') {
      text += length.name;
    } else if (character == 'M') {
      text += mass.name;
    } else {
      text += character;
    }
  }
  return text;
}

} // namespace

std::optional<KnownUnit> known_unit(std::string_view name)
{
  std::string const plain = plain_spelling(name);
  for (Spelling const& spelling : spellings) {
    for (Unit const& length : lengths) {
      for (Unit const& mass : masses) {
        if (spelled(spelling.pattern, length, mass) == plain) {
          return KnownUnit{std::pow(length.in_cgs, spelling.length_power) *
                               std::pow(mass.in_cgs, spelling.mass_power),
                           spelling.length_power, spelling.mass_power};
        }
      }
    }
  }
  return std::nullopt;
}

} // namespace moda::support

// The parameters are one text, with a line such as "ReflectionSymmetry::reflection_z = yes" each.
#include <moda/io/formats/meshes/carpet_parameters.hpp>

#include <moda/io/formats/grids/carpet.hpp>
#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

#include <algorithm>

namespace moda::io::formats::carpet {

using support::concat;

Parameters::Parameters(detail::Metadata const& metadata)
{
  std::string text =
      support::lower_case(metadata.text_in_dataset(concat(run_group, "/All Parameters")));
  std::replace(text.begin(), text.end(), '"', ' ');
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (std::size_t const equals = line.find('='); equals != std::string::npos) {
      std::string const name(support::trimmed(line.substr(0, equals)));
      values_[name] = support::trimmed(line.substr(equals + 1));
    }
  }
}

std::string Parameters::value(std::string const& name, std::string const& fallback) const
{
  auto const found = values_.find(name);
  return found == values_.end() ? fallback : found->second;
}

bool Parameters::is_on(std::string const& name, bool fallback) const
{
  std::string const text = value(name, fallback ? "yes" : "no");
  return text == "yes" || text == "y" || text == "true" || text == "t" || text == "1";
}

bool Parameters::reflects(char axis) const
{
  for (char const* const name :
       {"reflectionsymmetry::reflection_", "coordinatessymmetry::reflection_"}) {
    if (is_on(concat(name, axis))) {
      return true;
    }
  }
  // The thorn CartGrid3D has symmetries of its own.
  std::string const domain = value("grid::domain", "full");
  if (domain == "bitant") {
    return value("grid::bitant_plane", "xy").find(axis) == std::string::npos;
  }
  if (domain == "quadrant") {
    return value("grid::quadrant_direction", "z").find(axis) == std::string::npos;
  }
  return domain == "octant";
}

std::optional<double> Parameters::high_reflection(char axis) const
{
  if (!is_on(concat("reflectionsymmetry::reflection_upper_", axis))) {
    return std::nullopt;
  }
  return support::to_number(value(concat("coordbase::", axis, "max"), ""));
}

bool Parameters::rotates() const
{
  return std::any_of(values_.begin(), values_.end(), [](auto const& parameter) {
    return parameter.first.rfind("rotatingsymmetry", 0) == 0;
  });
}

bool Parameters::omits_ghost_points() const
{
  return !is_on("carpetiohdf5::output_ghost_points", true) ||
         !is_on("carpetiohdf5::out3d_ghosts", true);
}

} // namespace moda::io::formats::carpet

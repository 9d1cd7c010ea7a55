// A name is compared in ever looser spellings, so that one which fits exactly always wins.
#include <moda/io/formats/grids/variables.hpp>

#include <moda/support/files/text.hpp>
#include <moda/support/require.hpp>

namespace moda::io::formats {
namespace {

using support::require;

/// FLASH pads its names with blanks, and the path of a dataset starts with a slash.
std::string bare_name(std::string const& name)
{
  return std::string(support::trimmed(support::without_leading(name, "/")));
}

std::string in_any_case(std::string const& name) { return support::lower_case(bare_name(name)); }

std::string without_owner(std::string const& name)
{
  return in_any_case(name.substr(name.find_last_of("/:") + 1));
}

std::string list_of_variables(std::vector<std::string> names)
{
  constexpr std::size_t most = 50;
  if (names.empty()) {
    return "none";
  }
  if (names.size() > most) {
    std::string const rest = support::concat("and ", names.size() - most, " more");
    names.resize(most);
    names.push_back(rest);
  }
  return support::join(names);
}

} // namespace

std::optional<std::size_t> Variables::find(std::string const& wanted) const
{
  for (auto* const spelling : {bare_name, in_any_case, without_owner}) {
    // An owner that the user has named must fit too.
    std::string const sought = spelling == bare_name ? bare_name(wanted) : in_any_case(wanted);
    std::vector<std::string> fitting;
    std::size_t place = 0;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (spelling(names[i]) == sought) {
        fitting.push_back(names[i]);
        place = i;
      }
    }
    require(fitting.size() <= 1, path, " has several variables named \"", wanted,
            "\"; give one in full: ", list_of_variables(fitting));
    if (!fitting.empty()) {
      return place;
    }
  }
  return std::nullopt;
}

std::size_t Variables::named(std::string const& wanted) const
{
  if (std::optional<std::size_t> const place = find(wanted)) {
    return *place;
  }
  throw InputError(support::concat(path, " has no variable named \"", wanted,
                                   "\"; it has: ", list_of_variables(names)));
}

std::size_t Variables::choose(std::string const& wanted,
                              std::vector<std::string> const& companions) const
{
  if (!wanted.empty()) {
    return named(wanted);
  }
  Variables others = *this;
  for (std::string const& companion : companions) {
    if (std::optional<std::size_t> const place = others.find(companion)) {
      others.names.erase(others.names.begin() + static_cast<std::ptrdiff_t>(*place));
    }
  }
  require(!others.names.empty(), path, " has no variable to solve");
  if (others.names.size() == 1) {
    return named(others.names.front());
  }
  for (char const* const density : {"rho", "dens", "density"}) {
    if (std::optional<std::size_t> const place = others.find(density)) {
      return named(others.names[*place]);
    }
  }
  throw InputError(support::concat(path, " has several variables and no density; choose one with ",
                                   "--dataset: ", list_of_variables(others.names)));
}

} // namespace moda::io::formats

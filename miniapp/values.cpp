#include "values.hpp"

#include <moda/io/detail/text.hpp>

#include <cmath>

#include <strings.h>

namespace miniapp {

using moda::io::detail::to_number;
using moda::io::detail::trimmed;

double to_real(std::string const& text)
{
  double const value = to_number(trimmed(text)).value_or(NAN);
  require(std::isfinite(value), "a number, with a point for decimals");
  return value;
}

double to_positive(std::string const& text)
{
  double const value = to_real(text);
  require(value > 0, "a number above 0");
  return value;
}

Index to_whole(std::string const& text, Index least, Index most)
{
  double const value = to_number(trimmed(text)).value_or(NAN);
  require(value == std::floor(value) && value >= double(least) && value <= double(most),
          "a whole number from ", least,
          most < 1'000'000 || value > double(most) ? concat(" to ", most) : " up");
  return static_cast<Index>(value);
}

std::size_t to_choice(std::string const& text, std::vector<std::string> const& names)
{
  auto const found = std::find_if(names.begin(), names.end(), [&](auto const& name) {
    return strcasecmp(name.c_str(), text.c_str()) == 0;
  });
  require(found != names.end(), "one of ", join(names));
  return found - names.begin();
}

std::vector<std::string> list_items(std::string const& text)
{
  bool const bracketed = text.size() > 1 && text.front() == '[' && text.back() == ']';
  std::istringstream list((bracketed ? text.substr(1, text.size() - 2) : text) + ',');
  std::vector<std::string> items;
  for (std::string item; std::getline(list, item, ',');) {
    items.emplace_back(trimmed(item));
  }
  return items;
}

} // namespace miniapp

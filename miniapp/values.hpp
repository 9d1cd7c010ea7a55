// Reads the values of options. A bad one throws InputError with what it should have been.
#pragma once

#include "basics.hpp"

#include <algorithm>
#include <limits>

namespace miniapp {

double to_real(std::string const& text);
double to_positive(std::string const& text);
/// Takes 1e5 too.
Index to_whole(std::string const& text, Index least, Index most = Index{1} << 50);
/// The place of `text` among `names`, in any case.
std::size_t to_choice(std::string const& text, std::vector<std::string> const& names);

/// Splits "a,b" or "[a, b]".
std::vector<std::string> list_items(std::string const& text);

inline auto text_into(std::string& value)
{
  return [&value](std::string const& text) {
    require(!text.empty(), "a name");
    value = text;
  };
}

template <class T>
auto real_into(T& value)
{
  return [&value](std::string const& text) { value = to_real(text); };
}

inline auto whole_into(int& value, int least, int most = std::numeric_limits<int>::max())
{
  return [=, &value](std::string const& text) {
    value = static_cast<int>(to_whole(text, least, most));
  };
}

/// `names` follow the order of the enumeration.
template <class Enum>
auto choice_into(Enum& value, std::vector<std::string> const& names)
{
  return [=, &value](std::string const& text) { value = Enum(to_choice(text, names)); };
}

template <class T, class Convert>
auto list_into(std::vector<T>& values, Convert convert)
{
  return [=, &values](std::string const& text) {
    values.clear();
    for (auto const& item : list_items(text)) {
      values.push_back(convert(item));
    }
  };
}

template <class Table>
std::vector<std::string> names_of(Table const& table)
{
  std::vector<std::string> names(std::size(table));
  std::transform(std::begin(table), std::end(table), names.begin(),
                 [](auto const& entry) { return entry.name; });
  return names;
}

} // namespace miniapp

#include "deck.hpp"

#include "basics.hpp"

#include <moda/io/detail/text.hpp>

#include <algorithm>
#include <cctype>

namespace miniapp {
namespace {

using moda::io::detail::trimmed;

constexpr std::uintmax_t most_deck_bytes = 1 << 20;

std::string key_of(std::string_view text)
{
  std::string key(text.substr(std::min(text.find_first_not_of('-'), text.size())));
  for (char& c : key) {
    c = c == '_' ? '-' : static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  return key;
}

/// Without its quotes, or without the comment that follows it.
std::string value_of(std::string_view text, std::string const& place)
{
  if (text.empty() || (text[0] != '"' && text[0] != '\'')) {
    std::string const spaced = concat(' ', text);
    return std::string(trimmed(spaced.substr(0, std::min(spaced.find(" #"), spaced.find("\t#")))));
  }
  auto const end = text.find(text[0], 1);
  require(end != std::string_view::npos, place, "the quote is not closed");
  auto const rest = trimmed(text.substr(end + 1));
  require(rest.empty() || rest[0] == '#', place, "there is text after the closing quote");
  return std::string(text.substr(1, end - 1));
}

} // namespace

std::vector<DeckEntry> read_deck(std::string const& path)
{
  std::istringstream lines(moda::io::detail::read_text(path, most_deck_bytes));
  std::vector<DeckEntry> entries;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    std::string_view const text = trimmed(line);
    if (text.empty() || text[0] == '#' || text[0] == ';') {
      continue;
    }
    std::string const place = concat(path, ", line ", number, ": ");
    auto const equals = text.find('=');
    require(equals != std::string_view::npos, place, "expected key = value, not \"",
            text.substr(0, 60), "\"");
    DeckEntry entry{number, key_of(trimmed(text.substr(0, equals))),
                    value_of(trimmed(text.substr(equals + 1)), place)};
    require(!entry.value.empty(), place, entry.key, " has no value");
    auto const earlier = std::find_if(entries.begin(), entries.end(),
                                      [&](auto const& other) { return other.key == entry.key; });
    if (earlier != entries.end()) {
      throw InputError(concat(place, entry.key, " is already set on line ", earlier->line));
    }
    require(entries.size() < 1000, place, "a deck can have at most 1000 keys");
    entries.push_back(std::move(entry));
  }
  require(!entries.empty(), path, " sets no option");
  return entries;
}

} // namespace miniapp

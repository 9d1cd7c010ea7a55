// Text tables of numbers, as people and spreadsheets save them.
#pragma once

#include <moda/core/index.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace moda::support {

/// A table is a preamble of titles, comments and headings, and then rows of numbers. Whatever is
/// wrong with it throws InputError, which names the line.
class Table {
public:
  static constexpr std::uintmax_t most_bytes = std::uintmax_t{2} << 30;

  explicit Table(std::string path);

  /// The column, counted from 0, to which a heading or a line of a legend gives this name. Case and
  /// units do not matter.
  std::optional<int> named(std::string const& name) const;

  /// The names in the heading next to the rows. There are none if no line has one for each column.
  std::vector<std::string> names() const;

  /// The column for the first of these names that a heading has.
  std::optional<int> first_named(std::vector<std::string> const& names) const;

  /// The column, counted from 0, that a user means by a name or by a number counted from 1.
  int column(std::string const& number_or_name) const;

  /// The unit that a heading gives the column in brackets, as in "r [km]", or that a line of a
  /// legend does, as in "2: radius (km)". It is empty if there is none.
  std::string unit_of(int column) const;

  /// The values of these columns. The others may hold anything, or be missing.
  std::vector<std::vector<double>> read(std::vector<int> const& columns) const;

  /// The line of the file, counted from 1, that holds a row.
  Index line_of(Index row) const;

private:
  /// Calls `visit(line number, fields)` for each row, until it returns false.
  template <class Visit>
  void for_each_row(Visit const& visit) const;

  std::string path_, text_;
  /// The lines before the first good row. Any of them may be a heading.
  std::vector<std::string> preamble_;
  /// The place in `text_` at which the rows start.
  std::size_t start_ = 0;
  /// The number of fields in the first good row.
  std::size_t width_ = 0;
  /// A space stands for any run of spaces and tabs.
  char separator_ = ' ';
};

} // namespace moda::support

// Text tables of numbers, as people save them.
#pragma once

#include <moda/core/index.hpp>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace moda::io::detail {

/// Whatever is wrong with it throws InputError, and names the line.
class Table {
public:
  static constexpr std::uintmax_t most_bytes = std::uintmax_t{2} << 30;

  explicit Table(std::string path);

  /// The column, counted from 0, that a heading gives this name. Case and units do not matter.
  std::optional<int> named(std::string const& name) const;

  /// The column for a number counted from 1, or for a name.
  int column(std::string const& number_or_name) const;

  /// The values of these columns. Others may hold anything, or be missing.
  std::vector<std::vector<double>> read(std::vector<int> const& columns) const;

  /// The line of the file that holds a row, counted from 1.
  Index line_of(Index row) const;

private:
  /// Calls `visit(line number, fields)` for each row, until it returns false.
  template <class Visit>
  void for_each_row(Visit const& visit) const;

  std::string path_, text_;
  std::vector<std::string> headings_;
  /// Of the first row.
  std::size_t start_ = 0, width_ = 0;
  /// A space stands for any run of blanks.
  char separator_ = ' ';
};

} // namespace moda::io::detail

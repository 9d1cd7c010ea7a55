// Finds a table's separator, headings and rows, none of which the file declares.
#include <moda/support/files/table.hpp>

#include <moda/support/files/text.hpp>
#include <moda/support/files/unit_names.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <cmath>
#include <utility>

namespace moda::support {
namespace {

using Fields = std::vector<std::string_view>;

constexpr std::string_view comment_marks = "#%!/";
constexpr auto nowhere = std::string_view::npos;

bool has_character(std::string_view text, char character)
{
  return text.find(character) != nowhere;
}

/// Takes a line off the front of `text`.
std::string_view take_line(std::string_view& text)
{
  std::string_view const line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

/// The part of a line that may hold values. It is empty for a blank line or a comment.
std::string_view without_comment(std::string_view line)
{
  // A spreadsheet puts quotes around a comment that holds its separator.
  std::string_view const text = without_leading(line, " \t\"");
  if (text.empty()) {
    return {};
  }
  // A spreadsheet's errors start like comments, but they are damaged values that must be reported.
  for (std::string_view const error :
       {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}) {
    if (text.front() == '#' && text.substr(0, error.size()) == error) {
      return line;
    }
  }
  if (has_character(comment_marks, text.front())) {
    return {};
  }
  return line.substr(0, line.find("# "));
}

/// A heading is often written as a comment, whose marks are no part of the first name.
std::string_view without_comment_marks(std::string_view line)
{
  return without_leading(line, concat(comment_marks, ' '));
}

/// Splits a line into `fields`, whose memory is used again for each row. Separators between double
/// quotes are text. Empty fields at the end are dropped.
void split(std::string_view line, char separator, Fields& fields)
{
  fields.clear();
  auto const add_field = [&](std::string_view text) {
    std::string_view field = trimmed(text);
    if (separator == ' ' && field.empty()) {
      return; // A run of blanks is one separator.
    }
    if (field.size() > 1 && field.front() == '"' && field.back() == '"') {
      field = trimmed(field.substr(1, field.size() - 2));
    }
    fields.push_back(field);
  };

  std::size_t start = 0;
  bool quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    bool const separates = line[at] == separator || (separator == ' ' && line[at] == '\t');
    if (line[at] == '"') {
      quoted = !quoted;
    } else if (separates && !quoted) {
      add_field(line.substr(start, at - start));
      start = at + 1;
    }
  }
  add_field(line.substr(start));
  while (!fields.empty() && fields.back().empty()) {
    fields.pop_back();
  }
}

Fields fields_of(std::string_view line, char separator)
{
  Fields fields;
  split(line, separator, fields);
  return fields;
}

/// Reads a number that may have a decimal comma.
std::optional<double> number_in(std::string_view field)
{
  std::size_t const comma = field.find(',');
  if (comma == nowhere) {
    return to_number(field);
  }
  if (field.front() == ',' || field.back() == ',') {
    return std::nullopt; // Such a comma separates fields.
  }
  std::string with_point(field);
  with_point[comma] = '.';
  return to_number(with_point);
}

Index count_numbers(Fields const& fields)
{
  return std::count_if(fields.begin(), fields.end(),
                       [](std::string_view field) { return number_in(field).has_value(); });
}

Index count_empty(Fields const& fields) { return std::count(fields.begin(), fields.end(), ""); }

/// The separator that makes the line a good row, in which most fields, and at least two, are
/// numbers.
std::optional<char> separator_of(std::string_view line)
{
  std::optional<char> best;
  double best_share = 0.5;
  for (char const separator : {';', '\t', ' ', ','}) {
    Fields const fields = fields_of(line, separator);
    Index const numbers = count_numbers(fields);
    if (numbers < 2) {
      continue;
    }
    Index const filled = static_cast<Index>(fields.size()) - count_empty(fields);
    double const share = static_cast<double>(numbers) / static_cast<double>(filled);
    if (share > best_share) {
      best = separator;
      best_share = share;
    }
  }
  // Tabs that only line the columns up leave empty fields, as missing values do. Only a tab at the
  // start of the line is taken as a sign of the latter.
  if (best == '\t' && line.front() != '\t' && count_empty(fields_of(line, '\t')) != 0) {
    return ' ';
  }
  return best;
}

/// Where the rows start in the `preamble` before the first good one. A line with some numbers,
/// right under a name for each column, is a damaged row and no title.
std::size_t start_of_rows(std::string_view preamble, char separator, std::size_t width)
{
  std::size_t start = preamble.size();
  bool under_heading = false;
  for (std::string_view rest = preamble; !rest.empty();) {
    std::size_t const place = preamble.size() - rest.size();
    std::string_view const line = take_line(rest);
    Fields const fields = fields_of(without_comment_marks(line), separator);
    bool const has_numbers = count_numbers(fields) != 0;
    bool const is_heading = fields.size() == width && !has_numbers;
    if (!is_heading && without_comment(line).empty()) {
      continue;
    }
    if (under_heading && has_numbers && fields.size() <= width) {
      start = std::min(start, place);
    } else {
      under_heading = is_heading;
      start = preamble.size();
    }
  }
  return start;
}

/// The name in lower case, without a unit in brackets.
std::string plain_name(std::string_view name)
{
  return lower_case(trimmed(name.substr(0, name.find_first_of("[(", 1))));
}

/// What stands in the first brackets after a name. Brackets within them belong to it.
std::string unit_in(std::string_view text)
{
  std::size_t const open = text.find_first_of("[(");
  std::size_t const close = text.find_last_of("])");
  if (open == nowhere || close == nowhere || close < open) {
    return "";
  }
  return std::string(trimmed(text.substr(open + 1, close - open - 1)));
}

/// Cuts a line behind each closing bracket.
std::vector<std::string> bracketed_parts(std::string_view line)
{
  std::vector<std::string> parts;
  for (std::size_t end = line.find_first_of("])"); end != nowhere; end = line.find_first_of("])")) {
    parts.emplace_back(line.substr(0, end + 1));
    line.remove_prefix(end + 1);
  }
  return parts;
}

/// The titles that a line of the preamble would give the columns: each a name, and perhaps a unit.
std::vector<std::string> titles_in(std::string_view line, char separator)
{
  // A heading need not have the separator of the rows.
  std::string_view const heading = without_comment_marks(line);
  Fields fields = fields_of(heading, separator);
  if (fields.size() == 1 || (separator == ' ' && has_character(heading, ','))) {
    fields = fields_of(heading, ',');
  }
  if (fields.size() == 1) {
    fields = fields_of(heading, ' ');
  }

  // Blanks may part a unit from its name, and the words of a unit from one another.
  std::vector<std::string> titles;
  Index open_brackets = 0;
  for (std::string_view const field : fields) {
    bool const is_unit = open_brackets > 0 || field.find_first_of("[(") == 0;
    bool const is_label = titles.empty() && !field.empty() && field.back() == ':';
    if (is_unit && !titles.empty()) {
      titles.back() += concat(' ', field);
    } else if (!is_unit && !is_label) {
      titles.emplace_back(field);
    }
    for (char const character : field) {
      if (has_character("[(", character)) {
        ++open_brackets;
      } else if (has_character("])", character)) {
        --open_brackets;
      }
    }
  }
  return titles;
}

/// The units may have a line of their own under the names, with brackets or without. A lone m does
/// not make such a line, since it is also the name of a mass.
std::vector<std::string> titles_or_units_in(std::string_view line, char separator,
                                            std::size_t width)
{
  std::vector<std::string> titles = titles_in(line, separator);
  if (titles.empty()) {
    return bracketed_parts(line);
  }
  bool const has_m = std::count(titles.begin(), titles.end(), "m") != 0;
  Index const units = std::count_if(titles.begin(), titles.end(), is_known_unit);
  if (titles.size() == width && units > (has_m ? 1 : 0)) {
    for (std::string& title : titles) {
      title = concat('[', title, ']');
    }
  }
  return titles;
}

std::vector<std::string> names_in(std::string_view line, char separator)
{
  std::vector<std::string> names = titles_in(line, separator);
  std::transform(names.begin(), names.end(), names.begin(), plain_name);
  return names;
}

/// The column that a line of a legend describes, as "2: radius" and "Column 2 = r" do. A line that
/// numbers several columns is a heading.
std::optional<double> number_of_legend(std::string_view line)
{
  std::string const lower = lower_case(without_comment_marks(line));
  std::string_view rest = lower;
  for (std::string_view const word : {"column", "col"}) {
    if (rest.substr(0, word.size()) == word) {
      rest.remove_prefix(word.size());
    }
  }
  std::size_t const mark = rest.find_first_of(":.=");
  if (mark == nowhere) {
    return std::nullopt;
  }
  std::optional<double> const number = to_number(trimmed(rest.substr(0, mark)));
  if (number && rest.find(concat(*number + 1, rest[mark])) != nowhere) {
    return std::nullopt;
  }
  return number;
}

std::string name_in_legend(std::string_view line)
{
  return plain_name(trimmed(line.substr(line.find_first_of(":.=") + 1)));
}

} // namespace

Table::Table(std::string path) : path_(std::move(path)), text_(read_text(path_, most_bytes))
{
  // These limits keep a file that is no table from being held twice.
  constexpr std::size_t most_preamble_lines = 1000;
  constexpr std::size_t longest_heading = 1 << 16;

  std::string_view const text = text_;
  for (std::string_view rest = text; !rest.empty();) {
    std::string_view const before = text.substr(0, text.size() - rest.size());
    std::string_view const line = take_line(rest);
    std::string_view const values = without_comment(line);
    if (auto const separator = separator_of(values)) {
      separator_ = *separator;
      width_ = fields_of(values, separator_).size();
      start_ = start_of_rows(before, separator_, width_);
      return;
    }
    if (line.size() < longest_heading && preamble_.size() < most_preamble_lines) {
      preamble_.emplace_back(line);
    }
  }
  throw InputError(path_ + " has no rows with two or more numbers");
}

std::optional<int> Table::named(std::string const& name) const
{
  // Titles are free text and may hold the name by chance, so the search starts next to the rows,
  // and passes over a line with a single word or with more words than there are columns.
  for (auto line = preamble_.rbegin(); line != preamble_.rend(); ++line) {
    if (std::optional<double> const number = number_of_legend(*line)) {
      bool const is_column = *number >= 1 && *number <= static_cast<double>(width_);
      if (is_column && name_in_legend(*line) == plain_name(name)) {
        return static_cast<int>(*number) - 1;
      }
      continue;
    }
    std::vector<std::string> const names = names_in(*line, separator_);
    auto const found = std::find(names.begin(), names.end(), plain_name(name));
    bool const is_title = names.size() < 2 || (separator_ == ' ' && names.size() > width_);
    if (found == names.end() || is_title) {
      continue;
    }
    require(std::count(names.begin(), names.end(), *found) == 1, path_,
            " has several columns named ", name, "; give its number in --columns");
    return static_cast<int>(found - names.begin());
  }
  return std::nullopt;
}

std::vector<std::string> Table::names() const
{
  for (auto line = preamble_.rbegin(); line != preamble_.rend(); ++line) {
    if (std::vector<std::string> found = names_in(*line, separator_); found.size() == width_) {
      return found;
    }
  }
  return {};
}

std::string Table::unit_of(int column) const
{
  // Above the heading, a title may have brackets by chance, so only a known unit counts there.
  bool is_above_heading = false;
  for (auto line = preamble_.rbegin(); line != preamble_.rend(); ++line) {
    std::vector<std::string> const titles = titles_or_units_in(*line, separator_, width_);
    std::string unit;
    if (std::optional<double> const number = number_of_legend(*line)) {
      unit = *number == column + 1 ? unit_in(*line) : "";
    } else if (titles.size() == width_ && column < static_cast<int>(width_)) {
      unit = unit_in(titles[column]);
      if (std::exchange(is_above_heading, true) && !is_known_unit(unit)) {
        continue;
      }
    }
    if (!unit.empty()) {
      return unit;
    }
  }
  return "";
}

std::optional<int> Table::first_named(std::vector<std::string> const& names) const
{
  for (std::string const& name : names) {
    if (auto const found = named(name)) {
      return found;
    }
  }
  return std::nullopt;
}

int Table::column(std::string const& number_or_name) const
{
  if (auto const number = to_number(number_or_name)) {
    require(*number >= 1 && *number <= 1e6 && *number == std::floor(*number),
            "columns count from 1, so there is none numbered ", number_or_name);
    return static_cast<int>(*number) - 1;
  }
  if (auto const found = named(number_or_name)) {
    return *found;
  }
  throw InputError(concat(path_, " has no heading that gives one of its ", width_,
                          " columns the name \"", number_or_name,
                          "\"; give its number in --columns"));
}

template <class Visit>
void Table::for_each_row(Visit const& visit) const
{
  std::string_view const text = text_;
  std::string_view const before = text.substr(0, start_);
  Index line = std::count(before.begin(), before.end(), '\n');
  Fields fields;
  for (std::string_view rest = text.substr(start_); !rest.empty();) {
    ++line;
    split(without_comment(take_line(rest)), separator_, fields);
    if (!fields.empty() && !visit(line, fields)) {
      return;
    }
  }
}

std::vector<std::vector<double>> Table::read(std::vector<int> const& columns) const
{
  std::vector<std::vector<double>> values(columns.size());
  // With both marks in one file, one of them groups digits, and 1,234 could be either number.
  Index line_with_comma = 0;
  Index line_with_point = 0;
  for_each_row([&](Index line, Fields const& fields) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      auto const column = static_cast<std::size_t>(columns[i]);
      require(column < fields.size() && !fields[column].empty(), path_, ", line ", line,
              ", column ", column + 1, " has no value");
      std::string_view const field = fields[column];
      std::optional<double> const number = number_in(field);
      if (!number) {
        throw InputError(concat(path_, ", line ", line, ", column ", column + 1, ": \"",
                                field.substr(0, 40), "\" is not a number"));
      }
      values[i].push_back(*number);
      if (has_character(field, ',')) {
        line_with_comma = line;
      }
      if (has_character(field, '.')) {
        line_with_point = line;
      }
    }
    require(line_with_comma == 0 || line_with_point == 0, path_,
            " has a comma in a number on line ", line_with_comma, " and a point on line ",
            line_with_point, "; save it with one decimal mark and no grouping");
    return true;
  });
  return values;
}

Index Table::line_of(Index row) const
{
  Index found = 0;
  Index rows_seen = 0;
  for_each_row([&](Index line, Fields const& /*fields*/) {
    found = line;
    ++rows_seen;
    return rows_seen <= row;
  });
  return found;
}

} // namespace moda::support

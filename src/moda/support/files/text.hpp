// Reads text as people save it, from any editor or spreadsheet.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace moda::support {

/// The start of a file. It is shorter if the file is, and empty if that cannot be read.
std::string first_bytes(std::string const& path, std::size_t count);

/// The file as UTF-8 with \n line ends, whatever its byte-order mark, width and line ends are.
/// Typographic spaces, minus signs and quotes become plain ones. It may be compressed by gzip, and
/// the limit then holds for the text. Throws InputError.
std::string read_text(std::string const& path, std::uintmax_t most_bytes);

/// The text from its first character that is not among `characters`.
std::string_view without_leading(std::string_view text, std::string_view characters);

/// The text without the spaces and tabs at either end.
std::string_view trimmed(std::string_view text);

std::string lower_case(std::string_view text);

/// Reads a number, with a leading plus or Fortran's D exponent if it has one. The locale plays no
/// part.
std::optional<double> to_number(std::string_view text);

} // namespace moda::support

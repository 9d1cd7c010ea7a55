// Text as people save it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace moda::io::detail {

/// The file as UTF-8 with \n line ends, whatever its byte-order mark, width and line ends are.
/// Typographic spaces, minus signs and quotes become plain ones. Throws InputError.
std::string read_text(std::string const& path, std::uintmax_t most_bytes);

std::string_view trimmed(std::string_view text);

/// Takes a leading plus and Fortran's D exponent too, and does not depend on the locale.
std::optional<double> to_number(std::string_view text);

} // namespace moda::io::detail

// Recognises the formats that moda does not read, so that a refusal can name one and its cure.
#pragma once

#include <string>
#include <string_view>

namespace moda::support {

/// So many bytes from the start of a file tell every format that is known here.
inline constexpr std::size_t signature_bytes = 512;

/// Throws InputError if a file that starts with these bytes has such a format.
void refuse_known_format(std::string const& path, std::string_view start);

/// The same for the formats that are a folder of files.
void refuse_known_folder(std::string const& path);

} // namespace moda::support

// Text that gzip has compressed.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace moda::support {

inline bool is_gzip(std::string_view bytes) { return bytes.substr(0, 2) == "\x1F\x8B"; }

/// Decompresses the `bytes` of the file at `path`. Throws InputError if they are damaged, are no
/// text, or come to more than `most_bytes`.
std::string gunzip(std::string const& bytes, std::string const& path, std::uintmax_t most_bytes);

} // namespace moda::support

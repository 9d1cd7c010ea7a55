// Decodes text files, and reads the numbers in them.
#include <moda/support/files/text.hpp>

#include <moda/support/files/gzip.hpp>
#include <moda/support/files/signatures.hpp>
#include <moda/support/require.hpp>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace moda::support {
namespace {

using namespace std::string_view_literals;

std::string read_bytes(std::string const& path, std::uintmax_t most_bytes)
{
  std::error_code error;
  refuse_known_folder(path);
  require(!std::filesystem::is_directory(path, error), path, " is a folder; name a text file");
  std::ifstream file(path, std::ios::binary);
  require(file.is_open(), "cannot read ", path, ": ", std::strerror(errno));

  auto const require_size = [&](std::uintmax_t size) {
    require(size <= most_bytes, path, " is larger than the limit of ", most_bytes >> 20, " MiB");
  };
  if (auto const size = std::filesystem::file_size(path, error); !error) {
    // The name of its format says more about a large binary file than the limit does.
    refuse_known_format(path, first_bytes(path, signature_bytes));
    require_size(size);
  }
  // A pipe has no size, so the limit is also checked as the bytes come.
  std::string bytes;
  std::string piece(1 << 16, '\0');
  while (file) {
    file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
    bytes.append(piece, 0, file.gcount());
    require_size(bytes.size());
  }
  if (is_gzip(bytes)) {
    return gunzip(bytes, path, most_bytes);
  }
  return bytes;
}

/// UTF-8 spells a character as a first byte, whose leading ones tell the length, and up to three
/// more bytes that each start with the bits 10 and carry six bits of the code.
void append_utf8(std::string& text, char32_t code)
{
  int more_bytes = 0;
  for (char32_t const limit : {0x80, 0x800, 0x10000}) {
    if (code >= limit) {
      ++more_bytes;
    }
  }
  constexpr unsigned char length_marks[] = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(length_marks[more_bytes] | code >> (6 * more_bytes));
  for (int byte = more_bytes - 1; byte >= 0; --byte) {
    text += static_cast<char>(0x80 | ((code >> (6 * byte)) & 0x3F));
  }
}

char32_t code_unit(std::string bytes, bool big_endian)
{
  if (!big_endian) {
    std::reverse(bytes.begin(), bytes.end());
  }
  char32_t unit = 0;
  for (char const byte : bytes) {
    unit = unit << 8 | static_cast<unsigned char>(byte);
  }
  return unit;
}

/// Converts UTF-16 or UTF-32, whose units have `width` bytes.
std::string wide_to_utf8(std::string const& bytes, std::size_t width, bool big_endian)
{
  // UTF-16 spells a character from 0x10000 on as a pair of surrogates, which carry ten bits each.
  constexpr char32_t high_surrogates = 0xD800;
  constexpr char32_t low_surrogates = 0xDC00;
  constexpr char32_t ten_bits = 0x3FF;

  std::string text;
  char32_t high_bits = 0;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    char32_t const unit = code_unit(bytes.substr(at, width), big_endian);
    if ((unit & ~ten_bits) == high_surrogates) {
      high_bits = unit & ten_bits;
    } else if ((unit & ~ten_bits) == low_surrogates) {
      append_utf8(text, 0x10000 + (high_bits << 10) + (unit & ten_bits));
    } else {
      append_utf8(text, unit);
    }
  }
  return text;
}

/// Wide text starts with a byte-order mark, or with a plain character and its zero bytes.
std::string to_utf8(std::string bytes)
{
  if (bytes.size() < 4) {
    return bytes;
  }
  bool const big_endian = bytes[0] == 0 || bytes.compare(0, 2, "\xFE\xFF") == 0;
  bool const little_endian = bytes[1] == 0 || bytes.compare(0, 2, "\xFF\xFE") == 0;
  if (!big_endian && !little_endian) {
    return bytes;
  }
  // In UTF-32 the upper half of that first character is zero.
  std::size_t const upper_half = big_endian ? 0 : 2;
  if (bytes.compare(upper_half, 2, "\0\0"sv) == 0) {
    return wide_to_utf8(bytes, 4, big_endian);
  }
  return wide_to_utf8(bytes, 2, big_endian);
}

struct Replacement {
  std::string_view typed, plain;
};

/// No plain form is longer than what it replaces, so the text can be rewritten in place.
constexpr Replacement replacements[] = {{"\r\n", "\n"},         // line end of Windows
                                        {"\r", "\n"},           // line end of the old Mac OS
                                        {"\x1A", ""},           // end of file of DOS
                                        {"\xEF\xBB\xBF", ""},   // byte-order mark
                                        {"\xE2\x80\x8B", ""},   // zero-width space
                                        {"\xC2\xA0", " "},      // no-break space
                                        {"\xE2\x80\xAF", " "},  // narrow no-break space
                                        {"\xE2\x88\x92", "-"},  // minus sign
                                        {"\xE2\x80\x9C", "\""}, // left double quote
                                        {"\xE2\x80\x9D", "\""}, // right double quote
                                        {"\xE2\x80\x98", "'"},  // left single quote
                                        {"\xE2\x80\x99", "'"}}; // right single quote

/// The replacement for the characters at `place`, or null if they stay.
Replacement const* replacement_at(std::string const& text, std::size_t place)
{
  bool const is_printable_ascii = text[place] >= ' ' && text[place] <= '~';
  if (is_printable_ascii) {
    return nullptr;
  }
  for (Replacement const& replacement : replacements) {
    if (text.compare(place, replacement.typed.size(), replacement.typed) == 0) {
      return &replacement;
    }
  }
  return nullptr;
}

} // namespace

std::string first_bytes(std::string const& path, std::size_t count)
{
  std::ifstream file(path, std::ios::binary);
  std::string bytes(count, '\0');
  file.read(bytes.data(), static_cast<std::streamsize>(count));
  bytes.resize(file.gcount());
  return bytes;
}

std::string read_text(std::string const& path, std::uintmax_t most_bytes)
{
  std::string text = to_utf8(read_bytes(path, most_bytes));
  require(text.find('\0') == std::string::npos, path,
          " is not a text file, and its first bytes are those of no known format; moda reads HDF5, "
          "NumPy's .npy and text, and yt can convert many others");

  std::size_t written = 0;
  for (std::size_t read = 0; read < text.size();) {
    if (Replacement const* const replacement = replacement_at(text, read)) {
      written += replacement->plain.copy(&text[written], replacement->plain.size());
      read += replacement->typed.size();
    } else {
      text[written++] = text[read++];
    }
  }
  text.resize(written);
  return text;
}

std::string_view without_leading(std::string_view text, std::string_view characters)
{
  text.remove_prefix(std::min(text.find_first_not_of(characters), text.size()));
  return text;
}

std::string_view trimmed(std::string_view text)
{
  text = without_leading(text, " \t");
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string lower_case(std::string_view text)
{
  std::string lower(text);
  for (char& letter : lower) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return lower;
}

std::optional<double> to_number(std::string_view text)
{
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') {
    text.remove_prefix(1);
  }
  double value = 0;
  auto parsed = std::from_chars(text.data(), text.data() + text.size(), value);
  std::size_t length = parsed.ptr - text.data();

  bool const stopped_early = parsed.ec == std::errc{} && length < text.size();
  if (stopped_early && (text[length] == 'D' || text[length] == 'd')) {
    std::string with_e(text);
    with_e[length] = 'e';
    parsed = std::from_chars(with_e.data(), with_e.data() + with_e.size(), value);
    length = parsed.ptr - with_e.data();
  }
  if (parsed.ec != std::errc{} || length != text.size()) {
    return std::nullopt;
  }
  return value;
}

} // namespace moda::support

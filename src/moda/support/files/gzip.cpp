// Drives zlib's inflate through all the members of a file, which `cat a.gz b.gz` has several of.
#include <moda/support/files/gzip.hpp>

#include <moda/support/files/signatures.hpp>
#include <moda/support/require.hpp>

#include <memory>

#define ZLIB_CONST
#include <zlib.h>

namespace moda::support {
namespace {

/// A member ends with the size of its text modulo 2^32, in four bytes from the lowest up.
std::uintmax_t stated_size(std::string const& bytes)
{
  std::uintmax_t size = 0;
  for (std::size_t n = 1; n <= 4 && n <= bytes.size(); ++n) {
    size = size * 256 + static_cast<unsigned char>(bytes[bytes.size() - n]);
  }
  return size;
}

void require_text(std::string_view start, std::string const& path)
{
  for (std::string_view const signature : {"\x89HDF", "\x93NUMPY"}) {
    require(start.substr(0, signature.size()) != signature, path,
            " is a binary file that gzip has compressed; unpack it with gunzip");
  }
  refuse_known_format(path + ", once it is unpacked,", start);
}

} // namespace

std::string gunzip(std::string const& bytes, std::string const& path, std::uintmax_t most_bytes)
{
  constexpr int with_gzip_header = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + with_gzip_header) != Z_OK) {
    throw std::bad_alloc();
  }
  std::unique_ptr<z_stream, int (*)(z_stream*)> const ender(&stream, inflateEnd);
  stream.next_in = reinterpret_cast<Bytef const*>(bytes.data());
  stream.avail_in = static_cast<uInt>(bytes.size());

  // Deflate shrinks nothing by more than this. A truncated file ends in chance bytes, and a size
  // that it cannot hold shows them to be that.
  constexpr std::uintmax_t best_ratio = 1032;
  std::uintmax_t const stated = stated_size(bytes);
  bool const says_too_large = stated > most_bytes && stated <= best_ratio * bytes.size();

  std::string text;
  std::string piece(1 << 16, '\0');
  while (true) {
    stream.next_out = reinterpret_cast<Bytef*>(piece.data());
    stream.avail_out = static_cast<uInt>(piece.size());
    int const status = inflate(&stream, Z_NO_FLUSH);
    require(status == Z_OK || status == Z_STREAM_END, path,
            " is a gzip file that is truncated or damaged");
    if (text.empty()) {
      require_text(piece, path);
      require(!says_too_large, path, " is truncated, or unpacks to more than the limit of ",
              most_bytes >> 20, " MiB");
    }
    text.append(piece, 0, piece.size() - stream.avail_out);
    require(text.size() <= most_bytes, path, " unpacks to more than the limit of ",
            most_bytes >> 20, " MiB");
    if (status == Z_STREAM_END) {
      // Some archivers pad a file with zeros.
      if (bytes.find_first_not_of('\0', bytes.size() - stream.avail_in) == std::string::npos) {
        return text;
      }
      inflateReset(&stream);
    }
  }
}

} // namespace moda::support

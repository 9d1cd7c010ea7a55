// The header of a .npy file, which is a Python dictionary written as text.
#pragma once

#include <moda/core/index.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace moda::io::detail {

inline constexpr std::string_view npy_signature = "\x93NUMPY";

struct NpyField {
  /// It is empty for a plain array, and for the padding in a record.
  std::string name;
  /// The byte order, the kind and the size, as in "<f8".
  std::string type;
  /// A field may itself be an array, as a position is.
  std::vector<Index> shape;
};

struct NpyHeader {
  std::vector<NpyField> fields;
  bool has_records = false;
  bool fortran_order = false;
  std::vector<Index> shape;
  /// The place in the file at which the values start.
  Index size = 0;
};

/// Reads the header at the start of a file's `bytes`. A fault throws InputError, which names
/// `path`.
NpyHeader parse_npy_header(std::string_view bytes, std::string const& path);

} // namespace moda::io::detail

// Where the values of an HDF5 dataset really are, and whether all of them are there. HDF5 hands out
// its fill value, usually zero, for any that it cannot find, and reports no error.
#pragma once

#include <moda/io/detail/handle.hpp>

namespace moda::io::detail {

struct Storage {
  /// The dataset's own file, and then every other that it takes values from.
  std::vector<std::string> files;
  /// Names a piece that the dataset refers to and that is gone, or is empty.
  std::string lost;
  /// Says that some values were never given, which may be on purpose, or is empty.
  std::string gap;
};

Storage inspect_storage(Handle const& dataset);

} // namespace moda::io::detail

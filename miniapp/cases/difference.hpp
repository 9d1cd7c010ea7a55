// Compares the results in two files.
#pragma once

#include "cases/common/errors.hpp"

namespace miniapp {

struct Difference {
  Index cells = 0;
  /// Each is a norm of the difference over the same norm of the reference.
  double l1 = 0, l2 = 0, linf = 0;
  /// The largest difference of any cell.
  double largest = 0;
  Errors errors;
};

/// Compares the same dataset in two files. Of a mesh's field, only the leaves count.
Difference difference(std::string const& result, std::string const& reference,
                      std::string const& dataset);

} // namespace miniapp

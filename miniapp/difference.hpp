#pragma once

#include "report.hpp"

namespace miniapp {

struct Difference {
  Index cells;
  /// The norm of the difference over that of the reference.
  double l1, l2, linf;
  double largest;
  Errors errors;
};

/// Compares the same dataset in two files.
Difference difference(std::string const& result, std::string const& reference,
                      std::string const& dataset);

} // namespace miniapp

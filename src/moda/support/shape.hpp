#pragma once

#include <moda/core/index.hpp>
#include <moda/support/namespace.hpp>

#include <algorithm>
#include <vector>

namespace moda::support {

/// The shape without its axes of one cell.
inline std::vector<Index> squeezed(std::vector<Index> shape)
{
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

} // namespace moda::support

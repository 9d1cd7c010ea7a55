#pragma once

#include <cstdint>

namespace moda {

/// Counts and addresses cells; grids may hold more than 2^31.
using Index = std::int64_t;

} // namespace moda

// Pictures show a mesh as boxes that hold each of its leaves once, and no other cell.
#pragma once

#include "system/basics.hpp"

#include <array>

namespace miniapp {

struct LeafBox {
  /// The number of the block in which it lies.
  Index block = 0;
  /// Its cells among the values of that block, which start with the ghost zones.
  std::array<Index, 3> first{}, extents{};
  /// The faces of its cells. Those of all boxes fit together without gaps or overlaps.
  std::array<std::vector<double>, 3> faces{};
};

} // namespace miniapp

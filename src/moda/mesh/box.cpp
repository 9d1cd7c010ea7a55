#include <moda/mesh/box.hpp>

#include <cmath>

namespace moda::detail {

void Box::validate() const
{
  // Indices have 32 bits, and a sample may lie two extents away. Bytes are counted in 64 bits.
  constexpr Index longest = Index{1} << 29;
  double count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    require(extents[axis] >= 1 && extents[axis] <= longest, "every axis needs from 1 to ", longest,
            " cells, but the grid has ", text(extents));
    require(std::isfinite(spacing[axis]) && spacing[axis] > 0,
            "the spacing must be positive and finite, not ", text(spacing));
    require(escape_layer[axis] >= 0, "the escape layer cannot be negative: ", text(escape_layer));
    require(!periodic[axis] || !(mirror[axis] || mirror_high[axis]), "axis ", axis - (3 - dim),
            " cannot be periodic and have a mirror too");
    count *= static_cast<double>(extents[axis]);
  }
  require(count <= 0x1p40, "a grid can have at most 2^40 cells, but this one has ", text(extents));
}

double Box::widest_spacing() const
{
  double widest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (extents[axis] > 1) {
      widest = std::max(widest, spacing[axis]);
    }
  }
  return widest > 0 ? widest : spacing[0];
}

} // namespace moda::detail

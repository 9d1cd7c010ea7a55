// Tells the escape cells of a grid from its geometry alone. The checks and the program use this.
// The solvers must not, or a fault in it would escape the checks.
#pragma once

#include <moda/support/region.hpp>

#include <algorithm>
#include <cstdint>

namespace moda::support {

/// Cells count from the first one that this rank holds.
struct EscapeTest {
  /// The cells that lie inside the escape layers.
  Region interior;
  /// Further cells escape where this is not zero. It may be empty.
  GridView<std::uint8_t const, 3> mask;
  /// The cell that the mask's first value stands for.
  Cell mask_first;

  /// `geometry` is a GridGeometry<3>, whose mask covers the block that starts at `own_first`. That
  /// and `held_first` count from the first cell of the whole grid.
  template <class Geometry>
  static EscapeTest of(Geometry const& geometry, Cell own_first, Cell held_first)
  {
    bool const is_one_cell = geometry.extents == PerAxis<Index>{1, 1, 1};
    PerAxis<Index> first{};
    PerAxis<Index> size = geometry.extents;
    for (int axis = 0; axis < 3; ++axis) {
      Index const extent = geometry.extents[axis];
      if (extent == 1 && !is_one_cell) {
        continue; // This axis is absent, so it has no faces.
      }
      if (geometry.periodic[axis] && !is_one_cell) {
        // No layer escapes, and a halo may reach up to one period beyond either face.
        first[axis] = -extent;
        size[axis] = 3 * extent;
        continue;
      }
      Index const layer = std::min(geometry.escape_layer[axis], extent);
      first[axis] = geometry.mirror[axis] ? 0 : layer;
      Index const end = geometry.mirror_high[axis] && !is_one_cell ? extent : extent - layer;
      size[axis] = std::max<Index>(0, end - first[axis]); // The layers may meet.
    }
    Region const inside_layers{cell_from(first) - held_first, cell_from(size)};
    return {inside_layers, geometry.escape_mask, own_first - held_first};
  }

  /// With a mask, the cell must be one that the mask covers.
  KOKKOS_FORCEINLINE_FUNCTION bool operator()(Cell cell) const
  {
    if (!interior.has(cell)) {
      return true;
    }
    return mask.size() != 0 && at(mask, cell - mask_first) != 0;
  }
};

} // namespace moda::support

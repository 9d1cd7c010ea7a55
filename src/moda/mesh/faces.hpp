// What lies beyond the faces of a grid: the outside, a mirror image, or the other end of the axis.
#pragma once

#include <moda/mesh/box.hpp>

namespace moda::detail {

/// The two faces of one axis. Indices count from the first cell that this process holds.
struct AxisFaces {
  /// The number of cells that are held.
  int held;
  /// The index of the first cell of the whole grid, and the number of its cells. The cells of a
  /// periodic axis repeat, so there they may count from any cell that has a whole period ahead.
  int first, count;
  bool low_mirror, high_mirror, is_periodic;
  /// Whether the mirrors pass through the centres of the outermost cells.
  bool is_vertex_centred;

  /// The cell that stands for an index beyond a face. Beyond an open face there is none, and the
  /// result lies outside too.
  KOKKOS_FORCEINLINE_FUNCTION int image(int index) const
  {
    if (index >= 0 && index < held) {
      return index;
    }
    int place = index - first;
    if (is_periodic) {
      return first + modulo(place, count);
    }
    // A mirror through the centres does not repeat the outermost cell.
    int const repeated = is_vertex_centred ? 0 : 1;
    if (low_mirror && high_mirror) {
      place = modulo(place, 2 * (count - 1 + repeated));
    }
    if (low_mirror && place < 0) {
      place = -repeated - place;
    } else if (high_mirror && place >= count) {
      place = 2 * (count - 1) + repeated - place;
    }
    return first + place;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_open_below() const { return !low_mirror && !is_periodic; }
  KOKKOS_FORCEINLINE_FUNCTION bool is_open_above() const { return !high_mirror && !is_periodic; }
};

/// The cells of an axis on a level of refinement. An absent axis is never divided, and no finer
/// point lies beyond the last one of a vertex-centred axis.
template <class Integer>
KOKKOS_FORCEINLINE_FUNCTION Integer cells_on_level(int level, Integer root_cells,
                                                   bool is_vertex_centred, bool is_periodic)
{
  bool const keeps_last = root_cells == 1 || (is_vertex_centred && !is_periodic);
  Integer const unsplit = keeps_last ? 1 : 0;
  return ((root_cells - unsplit) << level) + unsplit;
}

/// The faces of the three axes, in the kernels' order.
struct Faces {
  AxisFaces i, j, k;

  static Faces of(Box const& box, AxisOrder order)
  {
    auto const on_axis = [&](int axis) {
      Index const first = box.periodic[axis] ? box.own_first[axis] : -box.origin[axis];
      return AxisFaces{static_cast<int>(box.extents[axis]),
                       static_cast<int>(first),
                       static_cast<int>(box.whole[axis]),
                       box.mirror[axis],
                       box.mirror_high[axis],
                       box.periodic[axis],
                       box.vertex_centred[axis]};
    };
    return {on_axis(order.i), on_axis(order.j), on_axis(order.k)};
  }

  KOKKOS_FORCEINLINE_FUNCTION Cell image(Cell cell) const
  {
    return {i.image(cell.i), j.image(cell.j), k.image(cell.k)};
  }

  /// The same, but beyond an open face it is the nearest cell.
  KOKKOS_FORCEINLINE_FUNCTION Cell nearest_image(Cell cell) const
  {
    return {clamp(i.image(cell.i), 0, i.held - 1), clamp(j.image(cell.j), 0, j.held - 1),
            clamp(k.image(cell.k), 0, k.held - 1)};
  }
};

} // namespace moda::detail

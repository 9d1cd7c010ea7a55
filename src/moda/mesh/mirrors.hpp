// The planes of symmetry of a grid, behind which the shell search sees the reflected cells.
#pragma once

#include <moda/mesh/box.hpp>

namespace moda::detail {

/// What lies at the low end of one axis.
struct Mirror {
  bool is_present;
  /// The sum of an index and its image. It is -1 if the plane is the low face of the first cells,
  /// and 0 if it passes through their centres.
  int index_sum;

  /// Reflects an index that lies behind the mirror, and leaves any other as it is.
  KOKKOS_FORCEINLINE_FUNCTION int image(int index) const
  {
    return index < 0 && is_present ? index_sum - index : index;
  }
};

/// The mirrors of the three axes, in the kernels' order.
struct Mirrors {
  Mirror i, j, k;

  static Mirrors of(Box const& box, AxisOrder order)
  {
    auto const on_axis = [&](int axis) {
      return Mirror{box.mirror[axis], box.vertex_centred[axis] ? 0 : -1};
    };
    return {on_axis(order.i), on_axis(order.j), on_axis(order.k)};
  }

  KOKKOS_FORCEINLINE_FUNCTION Cell image(Cell cell) const
  {
    return {i.image(cell.i), j.image(cell.j), k.image(cell.k)};
  }
};

} // namespace moda::detail

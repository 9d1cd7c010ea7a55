#pragma once

#include <moda/core/views.hpp>

#include <array>

namespace moda {

/// A box of cells. Every array follows the index order of the caller's Views, whatever their
/// layout. An axis of one cell is absent: no path runs along it, and its faces do not escape.
template <int Dim>
struct GridGeometry {
  static_assert(Dim == 2 || Dim == 3);

  explicit GridGeometry(std::array<Index, Dim> const& cells, double cell_width = 1) : extents(cells)
  {
    spacing.fill(cell_width);
    escape_layer.fill(1);
  }

  std::array<Index, Dim> extents;
  /// Cell widths, in the unit whose inverse the opacity is given in.
  std::array<double, Dim> spacing{};
  /// Whether the low face is a symmetry plane. Nothing escapes through it.
  std::array<bool, Dim> mirror{};
  /// This many cells escape at both faces of each axis, except at a mirror or a periodic face.
  std::array<Index, Dim> escape_layer{};
  /// Further cells escape where this is not zero. It may be empty. A solver copies it when made.
  GridView<std::uint8_t const, Dim> escape_mask;
  /// Whether the mirrors of an axis pass through the centres of the outermost cells, instead of
  /// along their faces. The image of index -i is then i, and not i - 1. It needs a mirror to
  /// matter.
  std::array<bool, Dim> vertex_centred{};
  /// Whether the high face is a symmetry plane.
  std::array<bool, Dim> mirror_high{};
  /// Whether the last cell of an axis is the neighbour of the first. Such an axis has no mirrors.
  std::array<bool, Dim> periodic{};
};

/// The step that a successor byte stands for. It is zero in an escape cell. The byte has one digit
/// in base 5 for each axis, which is the step along that axis plus 2. On a periodic axis the step
/// may lead across the face.
template <int Dim>
KOKKOS_INLINE_FUNCTION constexpr Kokkos::Array<int, Dim> successor_step(std::uint8_t successor)
{
  Kokkos::Array<int, Dim> step{};
  for (int axis = Dim - 1, rest = successor; axis >= 0; --axis, rest /= 5) {
    step[axis] = rest % 5 - 2;
  }
  return step;
}

} // namespace moda

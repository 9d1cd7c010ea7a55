// Where the surface of the escape cells lies, between a cell of matter and an escape cell beside
// it.
#pragma once

#include <moda/support/cell.hpp>
#include <moda/support/numbers.hpp>

#include <cstdint>

namespace moda::verify::detail {

using support::Cell;

/// The cells from -1 to 1 on each axis around a cell.
inline constexpr int block_cells = 3 * 3 * 3;

KOKKOS_INLINE_FUNCTION Cell nth_of_block(int number)
{
  return {number / 9 - 1, number / 3 % 3 - 1, number % 3 - 1};
}

KOKKOS_INLINE_FUNCTION int axes_off_centre(Cell offset)
{
  return offset.i * offset.i + offset.j * offset.j + offset.k * offset.k;
}

/// Which of those cells escape. Behind a mirror or a periodic face the image counts, and beyond any
/// other face the nearest cell.
class EscapesAround {
public:
  KOKKOS_FUNCTION void add(Cell offset) { bits_ |= bit_of(offset); }
  KOKKOS_FUNCTION bool has(Cell offset) const { return (bits_ & bit_of(offset)) != 0; }

private:
  KOKKOS_FUNCTION static std::uint32_t bit_of(Cell offset)
  {
    return std::uint32_t{1} << flatten(Cell{3, 3, 3}, offset + Cell{1, 1, 1});
  }

  std::uint32_t bits_ = 0;
};

/// Whether the cells around a cell that are of its own kind, escaping or not, form a box that
/// ends on two or more sides of it. That holds at edges and corners, and in slabs and channels.
KOKKOS_INLINE_FUNCTION bool lies_at_edge_of_box(EscapesAround escapes)
{
  auto const is_alike = [&](Cell offset) { return escapes.has(offset) == escapes.has({0, 0, 0}); };
  int ends = 0;
  for (int number = 0; number < block_cells; ++number) {
    // A cell is in a box if its projections onto the three axes through the centre are.
    Cell const d = nth_of_block(number);
    bool const in_box = is_alike({d.i, 0, 0}) && is_alike({0, d.j, 0}) && is_alike({0, 0, d.k});
    if (is_alike(d) != in_box) {
      return false;
    }
    if (!in_box && axes_off_centre(d) == 1) {
      ++ends;
    }
  }
  return ends >= 2;
}

/// The share of escape cells around a cell. The weight of a cell halves with each axis along which
/// it lies off the centre.
KOKKOS_INLINE_FUNCTION double escaping_share(EscapesAround escapes)
{
  int sum = 0;
  for (int number = 0; number < block_cells; ++number) {
    Cell const d = nth_of_block(number);
    if (escapes.has(d)) {
      sum += 8 >> axes_off_centre(d);
    }
  }
  return sum / 64.0;
}

/// The share of the step from `inside` to `outside` after which half of the cells around escape. It
/// is at least a tenth, at most the whole step, and a half at a flat face.
KOKKOS_INLINE_FUNCTION double share_to_smooth_surface(EscapesAround inside, EscapesAround outside)
{
  constexpr double least_share = 0.1;
  double const at_start = escaping_share(inside);
  double const at_end = escaping_share(outside);
  if (at_start >= 0.5) {
    return least_share;
  }
  if (at_end <= 0.5) {
    return 1;
  }
  return support::max((0.5 - at_start) / (at_end - at_start), least_share);
}

} // namespace moda::verify::detail

// Where the surface of the escape cells crosses an edge of the eikonal method.
//
// The escape cells may stand for a box, whose surface is made of the faces of cells. Or they may
// stand for a curved body, of which they are only a staircase. The 3 x 3 x 3 cells around either
// end of the edge tell which. They are read through a Stencil, as upwind.hpp describes it.
#pragma once

#include <moda/support/cell.hpp>
#include <moda/support/portability.hpp>

namespace moda::detail {

/// The cells in one layer of a block of 3 x 3 x 3.
inline constexpr int cells_in_layer = 9;

/// What the block of 3 x 3 x 3 cells around one cell holds.
template <class Values>
struct Surroundings {
  /// For each axis, the number of escape cells in the low, the middle and the high layer.
  Values escaping[3][3];
  /// The share of escape cells, with the weights (1, 2, 1) / 4 along each axis.
  Values smoothed;
};

/// Behind a mirror or a periodic face lies an image, and beyond an open face the nearest cell
/// repeats.
template <class Stencil>
KOKKOS_FORCEINLINE_FUNCTION auto surroundings_of(Stencil const& stencil, Cell centre)
{
  using Values = typename Stencil::Values;
  Cell const before = stencil.faces.nearest_image(centre - Cell{1, 1, 1});
  Cell const after = stencil.faces.nearest_image(centre + Cell{1, 1, 1});
  int const is[3] = {before.i, centre.i, after.i};
  int const js[3] = {before.j, centre.j, after.j};
  int const ks[3] = {before.k, centre.k, after.k};
  constexpr double weights[3] = {0.25, 0.5, 0.25};

  Surroundings<Values> around{};
  MODA_UNROLL_ON_CPU_ONLY
  for (int i = 0; i < 3; ++i) {
    MODA_UNROLL_ON_CPU_ONLY
    for (int j = 0; j < 3; ++j) {
      Values row[3];
      MODA_UNROLL
      for (int k = 0; k < 3; ++k) {
        Cell const cell{is[i], js[j], ks[k]};
        row[k] = stencil.escapes(cell) ? constant<Values>(1) : Values{};
        around.escaping[2][k] += row[k];
      }
      Values const in_row = row[0] + row[1] + row[2];
      around.escaping[0][i] += in_row;
      around.escaping[1][j] += in_row;
      around.smoothed += constant<Values>(weights[i] * weights[j] / 4) * (in_row + row[1]);
    }
  }
  return around;
}

/// Whether the middle cell of a block lies at a face of a box. The arguments count the cells of the
/// other kind, escaping or not, in the three layers along one axis.
///
/// One outer layer must be a wall of such cells. If the opposite layer has some too, the wall is
/// part of an edge, a corner or a slab, since no staircase of a plane can reach both. A single one
/// does not count, as the staircase of a sphere often has it. A wall that is merely flat may be a
/// tread of a staircase, so the caller says whether it counts.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION auto lies_at_face(Values low, Values middle, Values high,
                                              bool flat_counts)
{
  auto const has_wall = max(low, high) == cells_in_layer;
  auto const is_sharp = min(low, high) > 1;
  if (flat_counts) {
    return has_wall && (is_sharp || middle == 0);
  }
  return has_wall && is_sharp;
}

template <class Values>
struct Crossing {
  /// Whether the surface is the face between the two cells.
  decltype(Values{} < Values{}) is_face;
  /// The share of the edge that lies inside the matter.
  Values share;
};

/// One width of a cell counts as less than another if it is below this share of it.
inline constexpr double clearly_narrower = 0.99;

/// Finds the surface between a cell and the escape cell beside it. `is_wider` tells whether the
/// cells are narrower along another axis. If so, a box's next face may be nearer than this one and
/// yet lie beyond the blocks, so every flat wall is taken for a face.
template <class Stencil>
MODA_OUT_OF_LINE KOKKOS_FUNCTION Crossing<typename Stencil::Values>
find_crossing(Stencil const& stencil, Cell inside, Cell outside, bool is_wider)
{
  using Values = typename Stencil::Values;
  Surroundings<Values> const here = surroundings_of(stencil, inside);
  Surroundings<Values> const there = surroundings_of(stencil, outside);

  // The box may be one of matter, or one of escape cells.
  Crossing<Values> crossing{};
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    auto const& near = here.escaping[axis];
    auto const& far = there.escaping[axis];
    auto const of_matter = lies_at_face(near[0], near[1], near[2], is_wider);
    auto const of_escape_cells = lies_at_face(cells_in_layer - far[0], cells_in_layer - far[1],
                                              cells_in_layer - far[2], is_wider);
    crossing.is_face = crossing.is_face || of_matter || of_escape_cells;
  }

  // Paths would cut the corners of a staircase. So there the surface lies where the smoothed share
  // of escape cells reaches one half. The limits serve ragged masks, in which it may never do so.
  auto const half = constant<Values>(0.5);
  Values const rise = max(there.smoothed - here.smoothed, constant<Values>(0.01));
  Values const smooth_share =
      clamp((half - here.smoothed) / rise, constant<Values>(0.1), constant<Values>(1));
  crossing.share = crossing.is_face ? half : smooth_share;
  return crossing;
}

} // namespace moda::detail

// The ghost cells behind a mirror are not solved. A result has the shape of its input all the same,
// and they get the values of their mirror images.
#pragma once

#include "cases/grid/fields.hpp"
#include "cases/grid/layout.hpp"

namespace miniapp {

/// The rank whose block lies at a mirror writes the ghost cells behind it, so it needs their
/// images.
inline void require_images_in_block(GridLayout const& layout, Block const& own)
{
  std::array<Index, 3> const ghosts = layout.ghosts_of_solver();
  for (int axis = 0; axis < 3 && cells_of(own) != 0; ++axis) {
    require(own.first[axis] != 0 || own.extents[axis] > ghosts[axis], "the block at a mirror has ",
            own.extents[axis], " cells across, too few for the images of ", ghosts[axis],
            " ghost cells; use fewer ranks");
  }
}

/// This rank's own cells and the ghost cells that it writes, counted from the first of the dataset.
inline Block with_ghosts(GridLayout const& layout, Block const& own)
{
  Block block = layout.in_dataset(own);
  for (int axis = 0; axis < 3 && cells_of(own) != 0; ++axis) {
    if (own.first[axis] == 0) {
      block.extents[axis] += block.first[axis];
      block.first[axis] = 0;
    }
  }
  return block;
}

/// The values of that block in C order, bin after bin. `held` are those of the cells that the rank
/// holds, in host memory.
template <class T>
std::vector<T> values_with_ghosts(GridLayout const& layout, GridBlock const& block, T const* held,
                                  Index bins)
{
  Block const written = with_ghosts(layout, block.own);
  std::array<Index, 3> const ghosts = layout.ghosts_of_solver();
  auto const held_index = [&](int axis, int index) {
    Index solved = written.first[axis] + index - ghosts[axis];
    if (solved < 0) {
      solved = block.geometry.vertex_centred[axis] ? -solved : -1 - solved;
    }
    return static_cast<int>(solved - block.held.first[axis]);
  };

  std::vector<T> values;
  values.reserve(bins * cells_of(written));
  for (Index bin = 0; bin < bins; ++bin) {
    for (Index place = 0; place < cells_of(written); ++place) {
      Cell const cell = unflatten(cell_from(written.extents), place);
      Cell const source{held_index(0, cell.i), held_index(1, cell.j), held_index(2, cell.k)};
      values.push_back(held[bin * cells_of(block.held) + flatten(block.held_size(), source)]);
    }
  }
  return values;
}

} // namespace miniapp

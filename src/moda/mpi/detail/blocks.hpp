// The arithmetic of blocks and messages. It needs no MPI, and counts in 64 bits throughout.
#pragma once

#include <moda/mesh/box.hpp>
#include <moda/mpi/block.hpp>

namespace moda::mpi::detail {

using Block3 = Block<3>;
using moda::detail::PerAxis;

template <int Dim>
Block3 three_axes(Block<Dim> const& block)
{
  return {moda::detail::three_axes(block.first, Index{0}),
          moda::detail::three_axes(block.extents, Index{1})};
}

inline Block3 overlap(Block3 const& a, Block3 const& b)
{
  Block3 both;
  for (int axis = 0; axis < 3; ++axis) {
    both.first[axis] = std::max(a.first[axis], b.first[axis]);
    Index const end = std::min(a.first[axis] + a.extents[axis], b.first[axis] + b.extents[axis]);
    both.extents[axis] = std::max<Index>(0, end - both.first[axis]);
  }
  return both;
}

/// Adds a margin on both sides of each axis. An empty block stays empty.
inline Block3 widened(Block3 block, PerAxis<Index> const& widths)
{
  for (int axis = 0; axis < 3 && cells_of(block) != 0; ++axis) {
    block.first[axis] -= widths[axis];
    block.extents[axis] += 2 * widths[axis];
  }
  return block;
}

inline Block3 shifted(Block3 block, PerAxis<Index> const& shift, int times = 1)
{
  for (int axis = 0; axis < 3; ++axis) {
    block.first[axis] += times * shift[axis];
  }
  return block;
}

/// Counts a block from the first cell of `frame`.
inline Block3 within(Block3 const& block, Block3 const& frame)
{
  return shifted(block, frame.first, -1);
}

/// The shifts from a grid to those of its periodic images that a halo can touch, which is never
/// wider than a period. The grid itself is one of them.
inline std::vector<PerAxis<Index>> image_shifts(moda::detail::Box const& grid)
{
  std::vector<PerAxis<Index>> shifts{{0, 0, 0}};
  for (int axis = 0; axis < 3; ++axis) {
    if (!grid.periodic[axis]) {
      continue;
    }
    for (PerAxis<Index> shift : std::vector(shifts)) {
      for (int const way : {-1, 1}) {
        shift[axis] = way * grid.whole[axis];
        shifts.push_back(shift);
      }
    }
  }
  return shifts;
}

/// Calls `visit(offset, bytes)` for the pieces of a message. MPI counts in an int.
template <class Visit>
void for_each_piece(Index bytes, Visit const& visit, Index largest = Index{1} << 30)
{
  for (Index offset = 0; offset < bytes; offset += largest) {
    visit(offset, static_cast<int>(std::min(largest, bytes - offset)));
  }
}

} // namespace moda::mpi::detail

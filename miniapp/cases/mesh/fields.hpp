// The flat fields of a mesh, and where each of their values lies.
#pragma once

#include "cases/common/mesh_layout.hpp"
#include "cases/common/views.hpp"

#include <moda/grid/mesh_solver.hpp>
#include <moda/support/region.hpp>
#include <moda/support/vec.hpp>

namespace miniapp {

/// One flat field for each energy bin.
template <class T>
using FlatBins = Kokkos::View<T**, Kokkos::LayoutRight, moda::MemorySpace>;

template <class T>
Array<T> flat_bin(FlatBins<T> const& bins, int bin)
{
  return Kokkos::subview(bins, bin, Kokkos::ALL);
}

/// What one rank has of a mesh: a span of each field.
template <class Real>
struct MeshFields {
  Span span;
  FlatBins<Real> kappa, tau;
  /// Each value is a moda::CellRole.
  Array<std::uint8_t> roles;
};

KOKKOS_INLINE_FUNCTION bool is_leaf(std::uint8_t role)
{
  return role != static_cast<std::uint8_t>(moda::CellRole::other);
}

KOKKOS_INLINE_FUNCTION bool escapes(std::uint8_t role)
{
  return role == static_cast<std::uint8_t>(moda::CellRole::escape);
}

/// Hands a whole flat field to the library. It is empty if the field is.
template <class T>
moda::MeshField<T> as_blocks(MeshLayout const& layout, Array<T> const& flat)
{
  using BlockView = Kokkos::View<T***, Kokkos::LayoutRight, moda::MemorySpace>;
  std::vector<BlockView> blocks;
  T* values = flat.data();
  for (std::size_t number = 0; number < layout.geometry.blocks.size() && flat.size() != 0;
       ++number) {
    std::array<Index, 3> const shape = layout.geometry.blocks[number].shape();
    values += blocks.emplace_back(values, shape[0], shape[1], shape[2]).size();
  }
  return blocks;
}

/// Tells kernels the coordinates of the cell at each place of a flat field.
class CellBounds {
public:
  /// CUDA needs the type of a View that a kernel captures to be public.
  struct Block {
    Index start;
    support::Cell shape, ghosts_below, extents;
    Index first_face[3];
  };

  explicit CellBounds(MeshLayout const& layout)
  {
    std::vector<Block> blocks;
    std::vector<double> faces;
    Index start = 0;
    for (moda::MeshBlock const& given : layout.geometry.blocks) {
      Block block{start,
                  support::cell_from(given.shape()),
                  support::cell_from(given.ghosts_below),
                  support::cell_from(given.extents),
                  {}};
      for (int axis = 0; axis < 3; ++axis) {
        block.first_face[axis] = static_cast<Index>(faces.size());
        std::vector<double> const own = layout.faces_of(given, axis);
        faces.insert(faces.end(), own.begin(), own.end());
      }
      blocks.push_back(block);
      start += volume(block.shape);
    }
    blocks_ = support::upload({}, "moda::app::blocks", blocks);
    faces_ = support::upload({}, "moda::app::faces", faces);
  }

  /// The faces of a cell on the three axes. A ghost zone has those of the nearest own cell.
  KOKKOS_FUNCTION support::Bounds<double> operator()(Index place) const
  {
    int const number = support::last_where(
        0, blocks_.extent_int(0) - 1, [&](int block) { return blocks_(block).start <= place; });
    Block const& block = blocks_(number);
    support::Cell const cell = unflatten(block.shape, place - block.start) - block.ghosts_below;
    Index const i = block.first_face[0] + support::clamp(cell.i, 0, block.extents.i - 1);
    Index const j = block.first_face[1] + support::clamp(cell.j, 0, block.extents.j - 1);
    Index const k = block.first_face[2] + support::clamp(cell.k, 0, block.extents.k - 1);
    return {{faces_(i), faces_(j), faces_(k)}, {faces_(i + 1), faces_(j + 1), faces_(k + 1)}};
  }

private:
  Array<Block> blocks_;
  Array<double> faces_;
};

} // namespace miniapp

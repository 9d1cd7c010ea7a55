#pragma once

#include <moda/core/index.hpp>

#include <array>

namespace moda::mpi {

/// The search radius of a HaloSolver whose options set none.
inline constexpr int usual_max_radius = 16;

/// A box of cells within a grid, in the index order of the caller's Views. It may be empty.
template <int Dim>
struct Block {
  std::array<Index, Dim> first{}, extents{};
};

/// The cells in a block.
template <int Dim>
Index cells_of(Block<Dim> const& block)
{
  Index cells = 1;
  for (Index const extent : block.extents) {
    cells *= extent;
  }
  return cells;
}

/// How messages get in and out of device memory.
enum class Buffers {
  automatic, ///< direct on a CPU, and staged on a GPU
  direct,    ///< MPI is given the device's pointers; on a GPU it must be built for that
  staged     ///< through host memory
};

/// This rank's communication in a solver's last call.
struct Traffic {
  /// With packing, and with waiting for other ranks.
  double seconds = 0;
  /// Exchanges of halos.
  Index rounds = 0;
  /// Sent.
  Index bytes = 0;
};

} // namespace moda::mpi

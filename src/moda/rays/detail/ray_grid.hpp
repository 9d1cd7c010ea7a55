#pragma once

#include <moda/core/statistics.hpp>
#include <moda/grid/detail/blocks.hpp>
#include <moda/grid/detail/box.hpp>

namespace moda::detail {

/// What every ray method knows of the grid.
struct RayGrid {
  Box box;
  AxisOrder order;
  Launch launch;
  CellSet interior;
  Options options;
};

/// Calls a function of one cell for each cell of a word.
template <class Function>
struct CellByCell {
  Function function;

  KOKKOS_FUNCTION Word operator()(Team const& team, Cell word, Word cells) const
  {
    return share_blocks<1>(team, word, cells,
                           [&](Cell cell, Word /*one*/) { return Word{function(cell)}; });
  }
};

/// Calls `function(cell)` for every cell, and counts those for which it returns true.
template <class Function>
Index count_over_cells(Launch const& launch, std::string const& label, Function const& function)
{
  return for_each_word(launch, label, AllCells{launch.size.x}, CellByCell<Function>{function});
}

} // namespace moda::detail

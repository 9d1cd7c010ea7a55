// Finds shells that cannot hold a hit, so that the search may skip them and get the same result.
#pragma once

#include <moda/grid/detail/blocks.hpp>
#include <moda/grid/detail/shells.hpp>

namespace moda::detail {

/// The grid is cut into bricks that share one bound. No work item of the search spans two.
inline constexpr Cell brick{4, 4, vector_bytes > 32 ? 32 : 16};

struct Slopes {
  float z, y, x;
};

struct ShellBounds {
  Cell bricks{};
  Array<Slopes> slopes;
  Array<std::uint8_t> first_shells;

  ShellBounds() = default;
  explicit ShellBounds(Launch const& launch)
      : bricks(divide_up(launch.size, brick)),
        slopes(allocate<Slopes>(launch.space, "moda::grid::slopes", volume(bricks))),
        first_shells(
            allocate<std::uint8_t>(launch.space, "moda::grid::first_shells", volume(bricks)))
  {
  }

  KOKKOS_FORCEINLINE_FUNCTION int first_shell(Cell cell) const
  {
    return first_shells(flatten(bricks, {cell.z / brick.z, cell.y / brick.y, cell.x / brick.x}));
  }
};

template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, Field<Real> const& transparency,
                  Array<Shell> const& shells, double f_dec, ShellBounds const& bounds);

} // namespace moda::detail

// Finds the samples that cannot be hits, so that the search may skip them and get the same result.
#pragma once

#include <moda/grid/detail/blocks.hpp>
#include <moda/grid/detail/shells.hpp>

namespace moda::detail {

/// The cells of a brick share one measure of slope.
inline constexpr Cell brick{4, 4, 16};
/// Those of one or two bricks share their prospects. No work item of the search spans two of these.
inline constexpr Cell search_brick{4, 4, search_blocks* lane_width<float> > 16 ? 32 : 16};

/// The most that the logarithm of the transparency rises from a cell to the next, going toward
/// +z, +y, +x, -z, -y and -x. It is negative where the transparency only falls.
struct Slopes {
  static constexpr int padded = 8; // to one vector register
  float toward[padded];

  KOKKOS_FORCEINLINE_FUNCTION float& operator[](int way) { return toward[way]; }
  KOKKOS_FORCEINLINE_FUNCTION float operator[](int way) const { return toward[way]; }
};

/// Where a hit is possible.
struct Prospects {
  static constexpr int known_shells = 3;

  std::uint8_t first_shell;
  /// For that shell and the next ones. Group g is bit g % 8.
  std::uint8_t group_bits[known_shells];

  KOKKOS_FORCEINLINE_FUNCTION Word groups(int shell) const
  {
    int const place = shell - first_shell;
    return place < known_shells ? group_bits[place] * Word{0x0101010101010101} : ~Word{0};
  }
};

struct ShellBounds {
  Cell bricks{}, search_bricks{};
  Array<Slopes> slopes;
  Array<Prospects> prospects;

  ShellBounds() = default;
  explicit ShellBounds(Launch const& launch)
      : bricks(divide_up(launch.size, brick)), search_bricks(divide_up(launch.size, search_brick)),
        slopes(allocate<Slopes>(launch.space, "moda::grid::slopes", volume(bricks))),
        prospects(allocate<Prospects>(launch.space, "moda::grid::prospects", volume(search_bricks)))
  {
  }

  KOKKOS_FORCEINLINE_FUNCTION Prospects const& prospects_of(Cell cell) const
  {
    return prospects(flatten(search_bricks, {cell.z / search_brick.z, cell.y / search_brick.y,
                                             cell.x / search_brick.x}));
  }
};

template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, Field<Real> const& transparency,
                  ShellTable<Real> const& table, double f_dec, ShellBounds const& bounds);

} // namespace moda::detail

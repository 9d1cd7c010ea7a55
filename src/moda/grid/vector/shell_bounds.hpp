// Shell pruning: finds the samples that cannot make a hit, so that the search may skip them and
// still get the same result.
//
// It is a Lipschitz bound. On a walk from a cell to a sample, one axis at a time, the logarithm of
// the mean free path cannot rise by more than the steepest slopes nearby allow. A hit needs a rise
// of log(1 / f_dec). In a smooth field the bound is nearly tight: it rules out the small shells,
// and all of the next ones but the side that faces down the gradient of the opacity.
#pragma once

#include <moda/grid/vector/shell_table.hpp>
#include <moda/grid/vector/streaming.hpp>

namespace moda::detail::vector {

/// The cells that the search takes at once. They follow one another in a row.
template <class Real>
inline constexpr int search_run = search_registers* lane_width<Real>;

/// The cells of a zone share their candidates. It is one brick, or as many as hold a run of the
/// search.
inline constexpr Cell zone{brick.i, brick.j, std::max(brick.k, search_run<float>)};
static_assert(zone.k % brick.k == 0 && zone.k % search_run<float> == 0);

/// Bounds on how much the logarithm of the mean free path rises from one cell to the next. A bound
/// is negative where the mean free path only falls.
struct Slopes {
  /// The first three are toward higher i, j and k, and the next three toward lower ones. The last
  /// two pad the array to one SIMD register.
  float toward[8];

  float up(int axis) const { return toward[axis]; }
  float down(int axis) const { return toward[axis + 3]; }
};

/// The shells, and the groups of samples in them, in which a hit is possible.
struct Candidates {
  /// No smaller shell can hold a hit.
  std::uint8_t first_shell;
  /// The groups of that shell and of the next ones. Group g has bit g % 8, so a shell of more than
  /// 64 samples lets groups share a bit.
  std::uint8_t group_bits[pruned_shells];

  /// A bit mask with one bit for each group of a shell.
  KOKKOS_FORCEINLINE_FUNCTION Word groups(int shell) const
  {
    constexpr Word in_every_byte = 0x0101010101010101;
    int const place = shell - first_shell;
    return place < pruned_shells ? group_bits[place] * in_every_byte : ~Word{0};
  }
};

template <class Real>
struct ShellBounds {
  /// The number of bricks and of zones along each axis.
  Cell bricks{}, zones{};
  Array<Slopes> slopes;
  Array<Candidates> candidates;
  /// For each brick, the longest mean free path in it, and in any box of the size of a zone that
  /// starts in it.
  Array<Real> longest, majorants;

  ShellBounds() = default;
  explicit ShellBounds(Domain const& domain)
      : bricks(divide_up(domain.size(), brick)), zones(divide_up(domain.size(), zone)),
        slopes(allocate<Slopes>(domain.space, "moda::vector::slopes", volume(bricks))),
        candidates(allocate<Candidates>(domain.space, "moda::vector::candidates", volume(zones))),
        longest(allocate<Real>(domain.space, "moda::vector::longest_in_brick", volume(bricks))),
        majorants(allocate<Real>(domain.space, "moda::vector::majorants", volume(bricks)))
  {
  }

  KOKKOS_FORCEINLINE_FUNCTION Candidates const& candidates_of(Cell cell) const
  {
    return candidates(flatten(zones, cell / zone));
  }
};

/// Fills `bounds` for a field of mean free paths.
template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, RowField<Real> const& free_path,
                  ShellTable<Real> const& table, double f_dec, ShellBounds<Real> const& bounds);

} // namespace moda::detail::vector

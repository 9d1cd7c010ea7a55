// Brent's cycle detection, for the checks that walk along a chain.
#pragma once

#include <moda/core/index.hpp>

#include <Kokkos_Macros.hpp>

namespace moda::verify::detail {

/// A check follows a chain for at most this many cells, and then leaves its question open. In a
/// long, thin grid it would otherwise take far longer than the solve.
inline constexpr Index longest_walk = 1024;

/// The watch sets a milestone after 1, 2, 4, 8, ... cells, and a walk on a loop must come back to
/// one of them.
class LoopWatch {
public:
  /// Takes the place of each cell of the walk in turn, and tells whether the walk has been there.
  KOKKOS_FUNCTION bool has_seen(Index place)
  {
    if (place == milestone_) {
      return true;
    }
    if (++cells_ == next_milestone_at_) {
      milestone_ = place;
      next_milestone_at_ *= 2;
    }
    return false;
  }

  /// The cells that the walk has passed.
  KOKKOS_FUNCTION Index cells() const { return cells_; }

private:
  Index milestone_ = -1;
  Index next_milestone_at_ = 1;
  Index cells_ = 0;
};

} // namespace moda::verify::detail

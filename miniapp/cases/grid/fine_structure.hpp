// Finds the structure in an opacity that is too fine for the estimate of accuracy. The least paths
// gain from it, but neither a coarse grid nor a greedy walk shows how much.
#pragma once

#include "cases/common/errors.hpp"
#include "cases/grid/fields.hpp"

namespace miniapp {

/// The share by which a cell's opacity dips below the geometric mean of its two neighbours, on the
/// axis where that is most. It is zero in an exponential or a Gaussian, however steep.
template <class Real>
KOKKOS_FUNCTION double roughness_at(Field<Real> const& kappa, Cell size, Cell cell)
{
  Cell const axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  double const own = at(kappa, cell);
  double dip = 0;
  for (Cell const axis : axes) {
    if (contains(size, cell - axis) && contains(size, cell + axis)) {
      double const around =
          support::square_root(double{at(kappa, cell - axis)} * at(kappa, cell + axis));
      if (own < around) {
        dip = support::max(1 - own / around, dip);
      }
    }
  }
  return dip;
}

/// Finds the walls and gaps that are only one or two cells wide along some axis.
template <class Real>
struct WallsAndGaps {
  Field<Real> kappa;
  Cell size;
  /// A wall is more opaque than both its sides by this factor, and a gap is clearer by it.
  double contrast;
  /// An opacity up to this makes no wall, and no side of a gap.
  double negligible;

  KOKKOS_FUNCTION bool is_far_above(double high, double low) const
  {
    return high > negligible && high > contrast * low;
  }

  /// The cell may be one of two that form the wall or the gap. It is therefore compared with the
  /// cell just before it, and with the second cell after it.
  KOKKOS_FUNCTION bool is_wall_or_gap(Cell cell) const
  {
    Cell const ways[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}};
    double const own = at(kappa, cell);
    // NOLINTNEXTLINE(readability-use-anyofallof): a device cannot call std::any_of.
    for (Cell const way : ways) {
      if (contains(size, cell - way) && contains(size, cell + 2 * way)) {
        double const before = at(kappa, cell - way);
        double const after = at(kappa, cell + 2 * way);
        if (is_far_above(own, support::max(before, after)) ||
            is_far_above(support::min(before, after), own)) {
          return true;
        }
      }
    }
    return false;
  }

  /// Few cells need this, and inlined it would double the time that all the others take.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION bool has_any_in(Region region) const
  {
    for (Index n = 0; n < volume(region.size); ++n) {
      if (is_wall_or_gap(region.first + unflatten(region.size, n))) {
        return true;
      }
    }
    return false;
  }
};

template <class Real>
WallsAndGaps<Real> walls_and_gaps_in(GridBlock const& block, Field<Real> const& kappa,
                                     double contrast)
{
  auto const& spacing = block.geometry.spacing;
  double const widest = *std::max_element(spacing.begin(), spacing.end());
  // A cell of this opacity adds at most a tenth to the least depth that counts.
  double const negligible = least_counted_depth / 10 / widest;
  return {kappa, block.whole_size(), contrast, negligible};
}

} // namespace miniapp

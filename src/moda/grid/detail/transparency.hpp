// The weight that the search gives a cell: its mean free path, in cells.
#pragma once

#include <moda/grid/detail/blocks.hpp>

namespace moda::detail {

/// Caps the mean free path, so that an opacity of zero needs no special case and sums stay finite.
template <class Real>
inline constexpr Real clearest = std::numeric_limits<Real>::max() * Real(0x1p-24);

/// The weight of escape cells and of everything beyond the grid. It always makes a hit.
template <class Real>
inline constexpr Real outside = clearest<Real>* Real(0x1p12);

/// Finds the cells whose opacity is NaN, infinite or negative.
template <class Real>
struct CheckOpacity {
  static constexpr int margin = 0;
  Field<Real const> kappa;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L /*lanes*/, Cell first, Word cells) const
  {
    auto const opacity = kappa.template load<L>(first);
    return cells & ~L::bits((opacity >= 0) & (opacity < infinity<Real>));
  }
};

/// Sets the transparency, and checks the opacity on the way.
template <class Real>
struct SetTransparency {
  static constexpr int margin = 0;
  CellSet interior;
  Field<Real const> kappa;
  Field<Real> transparency;
  Real cell_width;

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION Word operator()(L lanes, Cell first, Word cells) const
  {
    Word const invalid = CheckOpacity<Real>{kappa}(lanes, first, cells);
    auto weight = L::all(outside<Real>);
    if (Word const inside = interior.from(first) & cells; inside != 0) {
      auto const depth =
          max(kappa.template load<L>(first) * cell_width, L::all(1 / clearest<Real>));
      weight = L::mask(inside) ? 1 / depth : weight;
    }
    L::store(transparency.values, transparency.template place<L>(first), weight);
    return invalid;
  }
};

} // namespace moda::detail

// A copy of the 5³ values that the steps from one cell can touch. The steps share these values, so
// a walk finds them once for all of them, and its loads from memory do not wait for each other.
#pragma once

#include "cases/grid/fields.hpp"

#include <moda/support/checked_steps.hpp>

namespace miniapp {

/// The values lie in the order of `support::number_of_offset`.
template <class Real>
using Window = Kokkos::Array<Real, support::offset_count>;

/// An index beyond the field gives way to the nearest one within it.
template <class Real>
KOKKOS_FUNCTION int index_within(Field<Real> const& field, int axis, int index)
{
  return support::clamp(index, 0, field.extent_int(axis) - 1);
}

/// Fills the planes of the window that lie within `reach` of its centre along the first axis.
template <class Real>
KOKKOS_FUNCTION void fill_window(Field<Real> const& field, Cell centre, int reach,
                                 Window<Real>& window)
{
  for (int i = -reach; i <= reach; ++i) {
    for (int j = -2; j <= 2; ++j) {
      for (int k = -2; k <= 2; ++k) {
        window[support::number_of_offset({i, j, k})] =
            field(index_within(field, 0, centre.i + i), index_within(field, 1, centre.j + j),
                  index_within(field, 2, centre.k + k));
      }
    }
  }
}

} // namespace miniapp

// The cells that one process holds, as its kernels see them.
#pragma once

#include <moda/mesh/box.hpp>
#include <moda/mesh/cell_set.hpp>
#include <moda/mesh/ranks.hpp>

#include <memory>

namespace moda::detail {

/// Every method on a grid starts from a Domain. Its functions that throw do so on all ranks.
struct Domain {
  ExecutionSpace space;
  Box box;
  std::shared_ptr<Ranks> ranks;
  AxisOrder order;

  /// The cells that do not escape, with those in the halo.
  CellSet interior;
  /// The interior without the halo. These are the cells that this process solves.
  CellSet own_interior;
  /// The number of escape cells on all ranks.
  Index escape_cells = 0;

  /// Finds the escape cells, in the caller's axis order, and throws InputError if there is none.
  /// The mask may have no data. It is not needed afterwards.
  Domain(ExecutionSpace const& instance, Box const& held,
         Strided<std::uint8_t const> const& escape_mask,
         std::shared_ptr<Ranks> processes = std::make_shared<Ranks>());

  Cell size() const { return order.cell(box.extents); }

  /// Changes the order in which kernels see the axes.
  void transpose(AxisOrder new_order);

  /// Throws InputError, which names the first bad cell, if any rank has counted an invalid opacity.
  template <class Real>
  void require_none_invalid(Index count, Strided<Real const> const& kappa) const;

  /// The same, with a pass of its own to count them.
  template <class Real>
  void require_valid_opacity(Strided<Real const> const& kappa) const;
};

/// Throws InputError if no cell escapes.
void require_way_out(Index escape_cells);

/// An opacity is valid unless it is NaN, infinite or negative. This takes a SIMD register too.
template <class Values>
KOKKOS_FORCEINLINE_FUNCTION auto is_valid_opacity(Values kappa)
{
  return kappa >= 0 && kappa < constant<Values>(infinity<double>);
}

} // namespace moda::detail

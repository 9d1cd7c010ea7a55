// An opacity on a grid, or on this rank's block of it, ready to be solved.
#pragma once

#include "grid/cells.hpp"
#include "shares.hpp"

namespace miniapp {

/// Kernels count cells from the first that is held.
struct GridFrame {
  /// Of the whole grid. Its mask, if it has one, is the own part of `mask`.
  moda::GridGeometry<3> geometry;
  /// The cells to solve, and those with their halo.
  Block own{{}, geometry.extents}, held = own;
  Field<std::uint8_t> mask{};

  Cell whole() const { return cell_of(geometry.extents); }
  Cell size() const { return cell_of(held.extents); }
  Cell origin() const { return cell_of(held.first); }
  Region region() const { return {cell_of(own.first) - origin(), cell_of(own.extents)}; }

  template <class T>
  Field<T> make_field(std::string const& label) const
  {
    return Field<T>(label, held.extents[0], held.extents[1], held.extents[2]);
  }

  template <class T>
  Bins<T> make_bins(std::string const& label, int bins) const
  {
    return Bins<T>(label, bins, held.extents[0], held.extents[1], held.extents[2]);
  }

  void make_mask()
  {
    mask = make_field<std::uint8_t>("moda::app::escape");
    auto const along = [&](int axis) {
      Index const first = own.first[axis] - held.first[axis];
      return Kokkos::pair<Index, Index>(first, first + own.extents[axis]);
    };
    geometry.escape_mask = Kokkos::subview(mask, along(0), along(1), along(2));
  }
};

template <class Real>
struct GridCase : GridFrame {
  Bins<Real> kappa;
};

/// Tells the escape cells of the own block by the geometry alone.
struct Escapes {
  Cell low, inner;
  Field<std::uint8_t> mask;

  explicit Escapes(GridFrame const& frame) : mask(frame.mask)
  {
    auto const& geometry = frame.geometry;
    std::array<Index, 3> first{};
    std::array<Index, 3> count{};
    for (int axis = 0; axis < 3; ++axis) {
      Index const layer = std::min(geometry.escape_layer[axis], geometry.extents[axis]);
      first[axis] = geometry.mirror[axis] ? 0 : layer;
      count[axis] = geometry.extents[axis] - layer - first[axis];
    }
    low = cell_of(first) - frame.origin();
    inner = cell_of(count);
  }

  KOKKOS_FORCEINLINE_FUNCTION bool operator()(Cell cell) const
  {
    return !contains(inner, cell - low) || (mask.data() != nullptr && at(mask, cell) != 0);
  }
};

} // namespace miniapp

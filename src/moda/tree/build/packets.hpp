// Leaves with consecutive numbers lie close together, so their walks through the tree visit nearly
// the same nodes. A CPU therefore takes a packet of them on one walk, with a leaf in each lane of
// its SIMD registers, as ray tracers do. On a device a packet is one leaf.
#pragma once

#include <moda/support/lanes.hpp>
#include <moda/tree/build/tree.hpp>

namespace moda::detail {

template <class Real>
struct Packet {
  static constexpr int width = lane_width<Real>;
  using L = Lanes<Real, width>;
  using Reals = typename L::Reals;

  /// It has the leaves from `first` on. Only the last packet has fewer than `width`.
  int first, count;

  KOKKOS_FORCEINLINE_FUNCTION Packet(Tree<Real> const& tree, Index number)
      : first(static_cast<int>(number) * width), count(min(int{width}, tree.leaf_count - first))
  {
  }

  static UnevenRange all_of(ExecutionSpace const& space, Tree<Real> const& tree)
  {
    return in_chunks(space, divide_up(tree.leaf_count, width),
                     divide_up(tuning().chunk_items, width));
  }

  /// The register of `value(leaf)`. The spare lanes repeat the last leaf.
  template <class Function>
  KOKKOS_FORCEINLINE_FUNCTION Reals each(Function const& value) const
  {
    return L::each([&](int lane) { return value(first + min(lane, count - 1)); });
  }

  /// The same for a vector.
  template <class Function>
  KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> each_vec(Function const& value) const
  {
    return {each([&](int leaf) { return value(leaf).x; }),
            each([&](int leaf) { return value(leaf).y; }),
            each([&](int leaf) { return value(leaf).z; })};
  }

  /// These put one vector or one box in every lane.
  static KOKKOS_FORCEINLINE_FUNCTION Vec<Reals> all(Vec<Real> const& a)
  {
    return {L::all(a.x), L::all(a.y), L::all(a.z)};
  }
  static KOKKOS_FORCEINLINE_FUNCTION Bounds<Reals> all(Bounds<Real> const& box)
  {
    return {all(box.low), all(box.high)};
  }
};

} // namespace moda::detail

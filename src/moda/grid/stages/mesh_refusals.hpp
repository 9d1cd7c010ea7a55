// Refuses the bad values of a field on a mesh, with their place in the caller's blocks.
#pragma once

#include <moda/grid/stages/mean_free_path.hpp>
#include <moda/mesh/pages/transfer.hpp>

namespace moda::detail::plain {

/// Throws InputError with the number of the leaves for which `is_bad(cell)` holds, and the first.
template <class IsBad>
void refuse_leaves(ExecutionSpace const& space, Pages const& pages, Transfer const& transfer,
                   char const* fault, IsBad const& is_bad)
{
  Array<int> const found =
      upload<int>(space, "moda::mesh::bad_cells", {0, std::numeric_limits<int>::max()});
  transfer.for_each_given(
      "moda::mesh::find_bad_cells", KOKKOS_LAMBDA(int cell, BlockView const& block, Cell in_block) {
        if (pages.presence(cell) == Presence::leaf && is_bad(cell)) {
          Kokkos::atomic_fetch_add(&found(0), 1);
          Kokkos::atomic_fetch_min(&found(1), block.number_of(in_block));
        }
      });
  counted::fence(space);
  auto const on_host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, found);
  if (int const count = on_host(0); count != 0) {
    throw InputError(concat(fault, " in ", count, count == 1 ? " cell" : " cells", ", first at ",
                            transfer.cell_text(on_host(1))));
  }
}

template <class Real>
void refuse_invalid_opacity(ExecutionSpace const& space, Pages const& pages,
                            Transfer const& transfer, Array<Real> const& kappa)
{
  refuse_leaves(
      space, pages, transfer, "the opacity is NaN, infinite or negative",
      KOKKOS_LAMBDA(int cell) { return !is_valid_opacity(kappa(cell)); });
}

} // namespace moda::detail::plain

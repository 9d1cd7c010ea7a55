// How the eikonal method reads the neighbours of one cell of a uniform grid.
#pragma once

#include <moda/grid/stages/grid.hpp>
#include <moda/grid/stages/upwind.hpp>

namespace moda::detail::plain {

/// A grid with the fields of one bin. That of a mesh has the same members, in mesh_stencil.hpp.
template <class Grid>
struct Stencil;

template <class Real>
struct Stencil<UniformGrid<Real>> : UniformGrid<Real> {
  using Values = Real;

  Field<Real const> kappa;
  Field<Real> tau;

  KOKKOS_FORCEINLINE_FUNCTION Real depth(Cell cell) const { return relaxed_load(at(tau, cell)); }
  KOKKOS_FORCEINLINE_FUNCTION Real opacity(Cell cell) const { return at(kappa, cell); }

  /// What the functions below need to know of a cell.
  KOKKOS_FORCEINLINE_FUNCTION Cell centred_on(Cell cell) const { return cell; }

  /// Calls `visit(side, neighbour)` for each side that has an edge, with the cell on which that
  /// depends.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_side(Cell cell, Visit const& visit) const
  {
    for (int side = 0; side < cell_sides; ++side) {
      if (Cell const neighbour = cell + step_to_side(*this, side).offset;
          contains(this->size, neighbour)) {
        visit(side, neighbour);
      }
    }
  }

  /// Calls `visit(neighbour)` for each cell that may have an edge to this one.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_dependent(Cell cell, Visit const& visit) const
  {
    for_each_side(cell, [&](int /*side*/, Cell neighbour) { visit(neighbour); });
  }

  /// No edge depends on the pass before, so one pass is enough to measure the bending.
  int plain_passes() const { return 1; }
  void remember_depths(ExecutionSpace const& /*space*/) const {}
};

} // namespace moda::detail::plain

// The eikonal method. The minimum over all paths, Eq. (2) of Perego et al. (2014), obeys
//
//     |grad tau| = kappa,
//
// and this stage solves that equation to second order, with no paths and no shell search.
//
// It makes two passes of a monotone upwind scheme, whose formulas are in upwind.hpp. An edge
// between two cells costs the trapezoid of their opacities, which leaves only the bending of the
// paths as an error of first order. The first pass measures the bending, and the second makes up
// for it. Unlike a second-order stencil, both passes always converge and cannot overshoot at a
// discontinuity.
#pragma once

#include <moda/grid/stages/chain_integration.hpp>
#include <moda/grid/stages/repair.hpp>
#include <moda/grid/stages/upwind.hpp>
#include <moda/mesh/faces.hpp>

namespace moda::detail::plain {

/// How the formulas of upwind.hpp read one cell.
template <class Real>
struct Stencil : Grid<Real> {
  using Values = Real;

  Field<Real const> kappa;
  Field<Real> tau;
  Faces faces;

  KOKKOS_FORCEINLINE_FUNCTION Real depth(Cell cell) const { return relaxed_load(at(tau, cell)); }
  KOKKOS_FORCEINLINE_FUNCTION Real opacity(Cell cell) const { return at(kappa, cell); }
  KOKKOS_FORCEINLINE_FUNCTION bool escapes(Cell cell) const
  {
    return at(this->state, cell) == CellState::escape;
  }
};

/// Notes which sides of each open cell lie lower by the depths so far, in one flag for each side.
template <class Real>
void find_lower_sides(ExecutionSpace const& space, Stencil<Real> const& grid,
                      PackedField<std::uint8_t> const& lower_sides)
{
  counted::parallel_for(
      "moda::grid::find_lower_sides", all_cells(space, grid.size),
      KOKKOS_LAMBDA(int i, int j, int k) {
        Cell const cell{i, j, k};
        int flags = 0;
        for (int side = 0; side < cell_sides && grid.is_open(cell); ++side) {
          Cell const neighbour = cell + step_to_side(grid, side).offset;
          if (contains(grid.size, neighbour) && grid.depth(neighbour) < grid.depth(cell)) {
            flags |= 1 << side;
          }
        }
        lower_sides(i, j, k) = static_cast<std::uint8_t>(flags);
      });
}

/// Whether a cell has yet to hear from a side that lay lower before. Until then, any depth that it
/// could get would probably not last.
template <class Real>
KOKKOS_INLINE_FUNCTION bool should_wait(Stencil<Real> const& grid, Cell cell, int lower_sides)
{
  for (int side = 0; side < cell_sides; ++side) {
    bool const lay_lower = (lower_sides & (1 << side)) != 0;
    if (lay_lower && grid.depth(cell + step_to_side(grid, side).offset) == unknown<Real>) {
      return true;
    }
  }
  return false;
}

/// One pass of the scheme, in which the costs of each cell's edges are multiplied by its `stretch`.
/// The depths that it finds in tau serve only to order its work. A cell's depth depends on strictly
/// lower neighbours alone, so the result does not depend on that order.
template <class Real>
void solve_upwind(ExecutionSpace const& space, Stencil<Real> const& grid, CellFront& front,
                  PackedField<Real> const& stretch)
{
  // This method has no successors, so their bytes are free.
  PackedField<std::uint8_t> const lower_sides = grid.successor;
  find_lower_sides(space, grid, lower_sides);

  // The front starts at the cells that touch an escape cell.
  front.start(
      "moda::grid::start_upwind", KOKKOS_LAMBDA(Cell cell, CellList next) {
        if (grid.escapes(cell)) {
          return;
        }
        at(grid.tau, cell) = unknown<Real>;
        for (int side = 0; side < cell_sides && grid.is_open(cell); ++side) {
          Cell const neighbour = cell + step_to_side(grid, side).offset;
          if (contains(grid.size, neighbour) && grid.escapes(neighbour)) {
            next.add(cell);
          }
        }
      });

  // A visit updates an open cell. If that changes it, or if it is a halo cell that has been
  // changed, its neighbours are visited next.
  front.advance(
      "moda::grid::solve_upwind", grid.tau, KOKKOS_LAMBDA(Cell cell, CellList next) {
        if (grid.is_open(cell)) {
          Real const old_depth = grid.depth(cell);
          if (old_depth == unknown<Real> && should_wait(grid, cell, at(lower_sides, cell))) {
            return;
          }
          Real const new_depth = upwind_depth(grid, cell, at(stretch, cell));
          if (new_depth == old_depth) {
            return;
          }
          relaxed_store(at(grid.tau, cell), new_depth);
        }
        for (int side = 0; side < cell_sides; ++side) {
          Cell const neighbour = cell + step_to_side(grid, side).offset;
          if (grid.is_open(neighbour)) {
            next.add(neighbour);
          }
        }
      });
}

/// Gives the open cells their depth, and returns the number of those in which it overflows.
template <class Real>
Index solve_eikonal(ExecutionSpace const& space, Grid<Real> const& grid, CellFront& front,
                    Field<Real const> const& kappa, Field<Real> const& tau, Faces const& faces,
                    PackedField<Real> const& stretch)
{
  // The least-cost paths over the six sides are cheap to find, and order the first pass.
  relax_labels(grid, front, DepthCost<Real>{kappa}, tau);

  // The first pass takes each edge at its plain cost. The second stretches them for the bending.
  Stencil<Real> const stencil{grid, kappa, tau, faces};
  fill(space, stretch, Real{1});
  solve_upwind(space, stencil, front, stretch);

  counted::parallel_for(
      "moda::grid::measure_bending", all_cells(space, grid.size),
      KOKKOS_LAMBDA(int i, int j, int k) {
        if (stencil.is_open({i, j, k})) {
          stretch(i, j, k) = bending_stretch(stencil, {i, j, k});
        }
      });
  solve_upwind(space, stencil, front, stretch);
  return close_cells(space, grid, tau);
}

} // namespace moda::detail::plain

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
#include <moda/grid/stages/stencil.hpp>

namespace moda::detail::plain {

/// Notes which sides of each open cell lie lower by the depths so far, in one flag for each side.
template <class Grid>
void find_lower_sides(ExecutionSpace const& space, Stencil<Grid> const& grid,
                      typename Grid::template Scratch<std::uint8_t> const& lower_sides)
{
  using Cell = typename Grid::Cell;
  for_each_cell(
      "moda::grid::find_lower_sides", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (!grid.is_open(cell)) {
          return;
        }
        int flags = 0;
        grid.for_each_side(grid.centred_on(cell), [&](int side, Cell neighbour) {
          flags |= int{grid.depth(neighbour) < grid.depth(cell)} << side;
        });
        at(lower_sides, cell) = static_cast<std::uint8_t>(flags);
      });
}

/// Whether a cell has yet to hear from a side that lay lower before. Until then, any depth that it
/// could get would probably not last.
template <class Grid, class AnyCentre>
KOKKOS_INLINE_FUNCTION bool should_wait(Stencil<Grid> const& grid, AnyCentre const& centre,
                                        int lower_sides)
{
  bool waits = false;
  grid.for_each_side(centre, [&](int side, typename Grid::Cell neighbour) {
    if (has_bit(lower_sides, side) && grid.depth(neighbour) == unknown<typename Grid::Real>) {
      waits = true;
    }
  });
  return waits;
}

/// One pass of the scheme, in which the costs of each cell's edges are multiplied by its `stretch`.
/// On a uniform grid, the depths that it finds in tau serve only to order its work. A cell's depth
/// depends on strictly lower neighbours alone, so the result does not depend on that order.
template <class Grid>
void solve_upwind(ExecutionSpace const& space, Stencil<Grid> const& grid, CellFront<Grid>& front,
                  typename Grid::template Scratch<typename Grid::Real> const& stretch)
{
  using Real = typename Grid::Real;
  using Cell = typename Grid::Cell;
  // This method has no successors, so their bytes are free.
  auto const lower_sides = grid.successor;
  grid.remember_depths(space);
  find_lower_sides(space, grid, lower_sides);

  // The front starts at the cells that touch an escape cell.
  front.start(
      "moda::grid::start_upwind", KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        if (grid.escapes(cell)) {
          return;
        }
        at(grid.tau, cell) = unknown<Real>;
        if (grid.is_open(cell)) {
          grid.for_each_side(grid.centred_on(cell), [&](int /*side*/, Cell neighbour) {
            if (grid.escapes(neighbour)) {
              next.add(cell);
            }
          });
        }
      });

  // A visit updates an open cell. If that changes it, or if it is a halo cell that has been
  // changed, the cells that may depend on it are visited next.
  front.advance(
      "moda::grid::solve_upwind", grid.tau, KOKKOS_LAMBDA(Cell cell, CellList<Grid> next) {
        auto const centre = grid.centred_on(cell);
        if (grid.is_open(cell)) {
          Real const old_depth = grid.depth(cell);
          if (old_depth == unknown<Real> && should_wait(grid, centre, at(lower_sides, cell))) {
            return;
          }
          Real const new_depth = upwind_depth(grid, centre, at(stretch, cell));
          if (new_depth == old_depth) {
            return;
          }
          relaxed_store(at(grid.tau, cell), new_depth);
        }
        grid.for_each_dependent(centre, [&](Cell neighbour) {
          if (grid.is_open(neighbour)) {
            next.add(neighbour);
          }
        });
      });
}

/// Gives the open cells their depth, and returns the number of those in which it overflows.
template <class Grid>
Index solve_eikonal(ExecutionSpace const& space, Stencil<Grid> const& grid, CellFront<Grid>& front,
                    typename Grid::template Scratch<typename Grid::Real> const& stretch)
{
  using Cell = typename Grid::Cell;
  // The least-cost paths over the six sides are cheap to find, and order the first pass.
  relax_labels<Grid>(grid, front, DepthCost<Grid>{grid.kappa}, grid.tau);

  // The first pass takes each edge at its plain cost. The last stretches them for the bending.
  fill(space, stretch, 1);
  for (int pass = 0; pass < grid.plain_passes(); ++pass) {
    solve_upwind(space, grid, front, stretch);
  }
  for_each_cell(
      "moda::grid::measure_bending", space, grid, KOKKOS_LAMBDA(Cell cell) {
        if (grid.is_open(cell)) {
          at(stretch, cell) = bending_stretch(grid, grid.centred_on(cell));
        }
      });
  solve_upwind(space, grid, front, stretch);
  return close_cells<Grid>(space, grid, grid.tau);
}

} // namespace moda::detail::plain

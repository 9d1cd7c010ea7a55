// The check that the depths of every method must pass.
#pragma once

#include <moda/verify/detail/checked_grid.hpp>

namespace moda::verify::detail {

template <class Real>
Faults check_depths(CheckedGrid const& grid, Field<Real> const& tau)
{
  // A thread may have flushed a denormal tau_boundary to zero, so all depths up to the least normal
  // number count as equal.
  Real const least = support::smallest<Real>;
  Real const boundary = support::max(least, static_cast<Real>(grid.options.tau_boundary));
  support::EscapeTest const escapes = grid.cells.escapes;

  // NaN fails both comparisons, so it counts as out of range.
  Index const out_of_range = grid.count(
      "moda::verify::depths_in_range", KOKKOS_LAMBDA(Cell cell) {
        Real const depth = at(tau, cell);
        bool const is_a_depth = depth >= 0 && depth < support::infinity<Real>;
        return !is_a_depth || support::max(least, depth) < boundary;
      });
  Index const wrong_escape_cells = grid.count(
      "moda::verify::escape_depths", KOKKOS_LAMBDA(Cell cell) {
        return support::max(least, at(tau, cell)) != boundary && escapes(cell);
      });

  Faults faults;
  add_fault(faults, "tau is not finite, or is below tau_boundary,", out_of_range);
  add_fault(faults, "an escape cell does not hold tau_boundary", wrong_escape_cells);
  return faults;
}

} // namespace moda::verify::detail

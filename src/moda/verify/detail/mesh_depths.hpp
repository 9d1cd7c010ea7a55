// The check that the depths of every method must pass on a mesh.
#pragma once

#include <moda/verify/detail/checked_mesh.hpp>

namespace moda::verify::detail::mesh {

template <class Real>
Faults check_depths(CheckedMesh<Real> const& mesh, Values<Real> const& tau)
{
  // Threads may flush a denormal tau_boundary, or the denormal terms of a mean.
  double const underflow = mesh.underflow();
  auto const boundary = static_cast<Real>(mesh.options().tau_boundary);
  auto const floored = [&](double depth) { return std::max(depth, underflow); };

  Count out_of_range{0};
  Count wrong_escape_leaves{0};
  Count wrong_others{0};
  mesh.blocks().for_each_cell("moda::verify::depths", [&](OwnCell const& cell) {
    double const depth = tau(cell);
    if (!std::isfinite(depth) || depth < 0 || floored(depth) < floored(boundary)) {
      ++out_of_range;
    }
    if (mesh.escapes(cell.number) && floored(depth) != floored(boundary)) {
      ++wrong_escape_leaves;
    }
    if (!mesh.is_leaf(cell.number) && !tau.at(cell, cell.block).value.holds(depth)) {
      ++wrong_others;
    }
  });

  Faults faults;
  add_fault(faults, "tau is not finite, or is below tau_boundary,", out_of_range);
  add_fault(faults, "an escape cell does not hold tau_boundary", wrong_escape_leaves);
  add_fault(faults, "tau is not that of the leaves in the same place", wrong_others);
  return faults;
}

} // namespace moda::verify::detail::mesh

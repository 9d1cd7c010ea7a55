// What grids and particles share when they take their opacity from a model.
#pragma once

#include "cases/common/errors.hpp"
#include "cases/common/profile_table.hpp"
#include "problems/model.hpp"

#include <limits>

namespace miniapp {

/// The model of the request's problem, or of its profile, which is read for it.
inline Model make_model(Request const& request, Description& description, Warnings& warnings)
{
  if (request.origin() == Origin::profile) {
    Profile const profile = read_profile(request, description, warnings);
    return {profile, !request.neutrinos.empty(), description.scale};
  }
  return {request.problem, request.seed, request.scale};
}

/// The neutrinos of a bin. A model without matter has none, and ignores what this returns.
inline Neutrinos neutrinos_of(Request const& request, int bin)
{
  if (request.neutrinos.empty()) {
    return {};
  }
  return request.neutrinos[bin];
}

template <class Real>
void require_representable(double largest_opacity, Model const& model)
{
  require(largest_opacity <= std::numeric_limits<Real>::max(), "--scale ", model.scale(),
          " makes the opacity overflow the precision");
}

/// The exact depth, or 0 where errors do not count.
KOKKOS_INLINE_FUNCTION double counted_depth(Model const& model, double tau_boundary, Position p)
{
  if (model.escapes(p)) {
    return 0;
  }
  // A large scale must not bring in the rim, where the relative error has no bound.
  double const depth = model.unscaled_depth(p);
  if (depth <= 0 || (model.scale() > 1 && depth <= least_counted_depth)) {
    return 0;
  }
  return tau_boundary + model.scale() * depth;
}

} // namespace miniapp

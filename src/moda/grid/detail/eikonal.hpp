// A second-order solution of |grad tau| = kappa, in two passes of a monotone upwind scheme. Each
// edge between cells costs the trapezoid of their opacities, which leaves only the bending of the
// paths at first order. The first pass measures that, and the second makes up for it. Unlike a
// second-order stencil, both always converge and cannot overshoot at a discontinuity.
#pragma once

#include <moda/grid/detail/chains.hpp>
#include <moda/grid/detail/front.hpp>

namespace moda::detail {

/// Gives the `open` cells their depth, and leaves in the set those where it overflows. `stretch` is
/// scratch.
template <class Real>
void solve_eikonal(Launch const& launch, Front const& front, Chains<Real> const& chains,
                   Field<Real> const& stretch, Real tau_boundary, CellSet const& open);

} // namespace moda::detail

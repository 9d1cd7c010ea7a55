// Repair: blocked cells take their least-cost path to the cells that are not.
#pragma once

#include <moda/grid/detail/chains.hpp>
#include <moda/grid/detail/front.hpp>

namespace moda::detail {

/// Gives the `blocked` cells new successors and their optical depth.
/// A cell stays in the set only if that overflows.
template <class Real>
void repair(Launch const& launch, Front const& front, Chains<Real> const& chains,
            CellSet const& blocked);

} // namespace moda::detail

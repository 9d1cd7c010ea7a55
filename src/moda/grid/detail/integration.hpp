// Chain integration: a cell's optical depth is its successor's plus the step between them.
#pragma once

#include <moda/grid/detail/chains.hpp>
#include <moda/grid/detail/front.hpp>

namespace moda::detail {

/// Integrates the `open` cells. Those that stay open are blocked, or their depth overflows.
template <class Real>
void integrate_chains(Launch const& launch, Front const& front, Chains<Real> const& chains,
                      CellSet const& open);

} // namespace moda::detail

// Repair: blocked cells take their least-cost path to the cells that are not. With every interior
// cell blocked, this is the methods shortest, relax6 and relax26.
#pragma once

#include <moda/grid/detail/chains.hpp>
#include <moda/grid/detail/front.hpp>

namespace moda::detail {

/// Gives the `blocked` cells the labels of their least-cost paths.
template <class Real>
void relax_labels(Launch const& launch, Front const& front, Chains<Real> const& chains,
                  CellSet const& blocked);

/// Gives the `blocked` cells new successors, and leaves them to be integrated.
template <class Real>
void find_cheapest_steps(Launch const& launch, Front const& front, Chains<Real> const& chains,
                         CellSet const& blocked);

/// The paper's rule: the same, where a step costs only as much as it turns away from the cell's
/// own. So a cell keeps its step if it can, and else takes the next best. It overwrites every
/// depth.
template <class Real>
void find_next_best_steps(Launch const& launch, Front const& front, Chains<Real> const& chains,
                          CellSet const& blocked);

} // namespace moda::detail

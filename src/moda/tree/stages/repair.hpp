// The repair on the leaves: a blocked leaf takes its least-cost path over the leaves that touch. As
// on a grid, Bellman-Ford relaxation lowers labels, which are rounded up so that ties can form no
// loop.
#pragma once

#include <moda/tree/stages/leaf_front.hpp>

namespace moda::detail {

/// Points the open leaves along their least-cost paths, and leaves them open. A
/// step is measured along the gradient of the labels, since the cheapest path zigzags between the
/// centres of the leaves and the gradient does not.
template <class Real>
void take_cheapest_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                         LeafFront& front);

/// The paper's loop rule: the same, where a step costs only as much as it turns away from the
/// leaf's direction. It overwrites every depth.
template <class Real>
void take_next_best_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          LeafFront& front);

} // namespace moda::detail

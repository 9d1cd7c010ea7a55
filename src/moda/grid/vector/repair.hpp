// The repair on the vector path, which is also the methods `shortest`, `relax26` and `relax6`.
#pragma once

#include <moda/grid/vector/step_trials.hpp>

namespace moda::detail::vector {

/// Points the open cells along their least-cost paths. They stay open.
template <class Real>
void take_cheapest_steps(Grid<Real>& grid, Bin<Real> const& bin,
                         PerThread<RepairScratch<Real>>& scratch);

/// The same by the paper's loop rule. It overwrites every depth.
template <class Real>
void take_next_best_steps(Grid<Real>& grid, Bin<Real> const& bin,
                          PerThread<RepairScratch<Real>>& scratch);

} // namespace moda::detail::vector

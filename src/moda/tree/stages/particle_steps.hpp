// The last stage on a tree: each particle gets its depth by one step to a leaf.
#pragma once

#include <moda/tree/stages/leaf_chains.hpp>

namespace moda::detail {

/// Gives each particle its cheapest step: to its own leaf, to one that touches it, or out. By the
/// paper's rules a particle simply shares the depth of its leaf. `kappa` is in the tree's order.
template <class Real>
void choose_particle_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                           Array<std::uint8_t> const& escapes, Array<Real> const& kappa,
                           Array<TreeStep<Real>> const& steps);

/// Applies Eq. (9) to those steps, and returns the number of particles whose depth overflows.
template <class Real>
Index take_particle_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          Array<TreeStep<Real>> const& steps, Array<Real> const& kappa,
                          ParticleView<Real> const& tau);

} // namespace moda::detail

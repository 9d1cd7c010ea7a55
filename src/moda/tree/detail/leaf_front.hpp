// Chain integration and repair on the leaf graph. Both carry depth inward in rounds, and a round
// visits only the leaves beside those that the last one changed.
#pragma once

#include <moda/tree/detail/leaf_chains.hpp>

namespace moda::detail {

template <class Real>
struct LeafFront {
  /// Whether each leaf's depth is still to be found.
  Array<std::uint8_t> open;
  /// The leaves of this round and of the next.
  Array<int> queue, next_queue;
  /// By place in the queue: the new depth, or infinity if there is no change.
  Array<Real> found;
  /// Of each leaf: the round and the neighbour that queues it, so that only one does.
  Array<Index> caller;

  void make_room(ExecutionSpace const& space, int leaves)
  {
    reserve(space, open, "moda::tree::open_leaves", leaves);
    reserve(space, queue, "moda::tree::queue", leaves);
    reserve(space, next_queue, "moda::tree::queue", leaves);
    reserve(space, found, "moda::tree::found_depths", leaves);
    reserve(space, caller, "moda::tree::callers", leaves);
  }
};

/// Integrates the open leaves. Those that stay open are blocked, or their depth overflows; it
/// returns the number of their particles.
template <class Real>
Index integrate_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                       LeafFront<Real> const& front);

/// Points the open leaves along their least-cost paths, and leaves them open.
template <class Real>
void find_cheapest_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                         LeafFront<Real> const& front, bool straighten);

/// The paper's rule: the same, where a step costs only as much as it turns away from the leaf's
/// direction. It overwrites every depth.
template <class Real>
void find_next_best_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          LeafFront<Real> const& front);

} // namespace moda::detail

#include <moda/tree/stages/chain_integration.hpp>

namespace moda::detail {

template <class Real>
Index integrate_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                       LeafFront& front)
{
  // The front starts at the last link of each chain.
  auto const open = front.open;
  WorkList const first = front.front.next();
  counted::parallel_for(
      "moda::tree::last_links", Range(space, 0, chains.tree.leaf_count), KOKKOS_LAMBDA(Index leaf) {
        if (open(leaf) == 0) {
          return;
        }
        chains.tau(leaf) = infinity<Real>;
        int const successor = chains.steps(leaf).leaf;
        if (successor == TreeStep<Real>::out || open(successor) == 0) {
          WorkList::Adder(first).add(leaf);
        }
      });

  // Each round takes one link of every chain.
  front.front.advance(
      space, "moda::tree::chain_integration", KOKKOS_LAMBDA(Index index, WorkList::Adder & next) {
        auto const leaf = static_cast<int>(index);
        chains.tau(leaf) = chains.depth_by(chains.steps(leaf), chains.kappa(leaf));
        for_each_neighbour(chains.graph, leaf, [&](int other) {
          if (chains.steps(other).leaf == leaf) {
            next.add(other);
          }
        });
      });

  Index open_particles = 0;
  counted::parallel_reduce(
      "moda::tree::close_leaves", Range(space, 0, chains.tree.leaf_count),
      KOKKOS_LAMBDA(Index leaf, Index & sum) {
        if (chains.tau(leaf) < infinity<Real>) {
          open(leaf) = 0;
        } else {
          open(leaf) = 1;
          sum += chains.tree.count_in(leaf);
        }
      },
      open_particles);
  return open_particles;
}

template Index integrate_leaves(ExecutionSpace const&, LeafChains<float> const&, LeafFront&);
template Index integrate_leaves(ExecutionSpace const&, LeafChains<double> const&, LeafFront&);

} // namespace moda::detail

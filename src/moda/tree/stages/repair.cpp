#include <moda/tree/stages/repair.hpp>

namespace moda::detail {
namespace {

/// What the steps from a leaf cost.
template <class Real>
struct LeafCosts {
  LeafChains<Real> chains;
  /// Whether a step costs as much as it turns away from the leaf's direction, as in the paper's
  /// loop costs. Otherwise it costs its optical depth.
  bool by_turning;

  KOKKOS_FORCEINLINE_FUNCTION Real depth_by(int leaf, TreeStep<Real> const& step) const
  {
    if (!by_turning || step.leaf == TreeStep<Real>::out) {
      return chains.depth_by(step, chains.kappa(leaf));
    }
    Vec<Real> const way = chains.offset(leaf, step.leaf);
    Real const detour = max(norm(way) - dot(way, chains.directions(leaf)), Real{0});
    return chains.depth_of(step.leaf) + detour / chains.tree.leaves(leaf).width;
  }

  /// Finds the cheapest step out or to a leaf that `may_end_at`, and returns the depth by it. Of
  /// equally cheap steps the first wins.
  template <class Predicate>
  KOKKOS_FORCEINLINE_FUNCTION Real cheapest(int leaf, Predicate const& may_end_at,
                                            TreeStep<Real>& best) const
  {
    Real least = infinity<Real>;
    auto const consider = [&](TreeStep<Real> const& step) {
      if (Real const depth = depth_by(leaf, step); depth < least) {
        least = depth;
        best = step;
      }
    };
    if (chains.exits(leaf).exists()) {
      consider(chains.step_out(chains.exits(leaf).distance));
    }
    for_each_neighbour(chains.graph, leaf, [&](int other) {
      if (may_end_at(other) && chains.depth_of(other) < least) {
        consider(chains.straight_step(leaf, other));
      }
    });
    return least;
  }
};

/// Gives each open leaf the label of its least-cost path, as the repair of a grid does.
template <class Real>
void relax_labels(ExecutionSpace const& space, LeafCosts<Real> const& costs, LeafFront& leaves)
{
  LeafChains<Real> const& chains = costs.chains;
  auto const open = leaves.open;
  WorkList const first = leaves.front.next();
  counted::parallel_for(
      "moda::tree::first_labels", chains.tree.all_leaves(space), KOKKOS_LAMBDA(Index index) {
        auto const leaf = static_cast<int>(index);
        if (open(leaf) == 0) {
          return;
        }
        TreeStep<Real> unused{};
        auto const is_closed = [&](int other) { return open(other) == 0; };
        Real const least = costs.cheapest(leaf, is_closed, unused);
        costs.chains.tau(leaf) = infinity<Real>;
        if (Real const label = next_normal_up(least); label < infinity<Real>) {
          costs.chains.tau(leaf) = label;
          WorkList::Adder(first).add(leaf);
        }
      });

  // A leaf whose label has fallen offers it to its open neighbours. Low labels go first.
  auto const labels = chains.tau;
  leaves.front.advance_lowest_first(
      space, "moda::tree::relax_labels",
      KOKKOS_LAMBDA(Index leaf) { return static_cast<double>(relaxed_load(labels(leaf))); },
      KOKKOS_LAMBDA(Index index, WorkList::Adder & next) {
        auto const leaf = static_cast<int>(index);
        for_each_neighbour(costs.chains.graph, leaf, [&](int other) {
          Real const current = relaxed_load(labels(other));
          if (open(other) == 0 || current <= relaxed_load(labels(leaf))) {
            return;
          }
          Real const offer =
              next_normal_up(costs.depth_by(other, costs.chains.straight_step(other, leaf)));
          if (offer < current) {
            Kokkos::atomic_fetch_min(&labels(other), offer);
            next.add(other);
          }
        });
      });
}

/// Measures a step along the gradient of the labels, if it runs nearly that way.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION TreeStep<Real> straightened(LeafChains<Real> const& chains, int leaf,
                                                        TreeStep<Real> step, Real label)
{
  Vec<Real> const downhill = chains.steepest_descent(leaf, [&](int other) {
    // The cap keeps a far deeper neighbour from outweighing the others.
    return 1 - min(chains.depth_of(other) / label, Real{2});
  });
  Vec<Real> const way = chains.offset(leaf, step.leaf);
  Real const along = dot(way, downhill);
  if (along > Real(least_projected_cosine) * norm(way)) {
    return chains.step(leaf, step.leaf, along);
  }
  return step;
}

template <class Real>
void point_downhill(ExecutionSpace const& space, LeafCosts<Real> const& costs, LeafFront& front)
{
  LeafChains<Real> const& chains = costs.chains;
  relax_labels(space, costs, front);
  auto const open = front.open;
  counted::parallel_for(
      "moda::tree::choose_cheapest_step", chains.tree.all_leaves(space),
      KOKKOS_LAMBDA(Index index) {
        auto const leaf = static_cast<int>(index);
        if (open(leaf) == 0) {
          return;
        }
        TreeStep<Real> step{leaf, 0, 0};
        auto const lies_lower = [&](int other) { return chains.tau(other) < chains.tau(leaf); };
        Real const label = costs.cheapest(leaf, lies_lower, step);
        if (!costs.by_turning && label > 0 && label < infinity<Real> &&
            step.leaf != TreeStep<Real>::out) {
          step = straightened(chains, leaf, step, label);
        }
        chains.steps(leaf) = step;
      });
}

} // namespace

template <class Real>
void take_cheapest_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                         LeafFront& front)
{
  point_downhill(space, LeafCosts<Real>{chains, false}, front);
}

template <class Real>
void take_next_best_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          LeafFront& front)
{
  fill(space, chains.tau, Real{1}); // All closed leaves are equally good ways out.
  point_downhill(space, LeafCosts<Real>{chains, true}, front);
}

template void take_cheapest_steps(ExecutionSpace const&, LeafChains<float> const&, LeafFront&);
template void take_cheapest_steps(ExecutionSpace const&, LeafChains<double> const&, LeafFront&);
template void take_next_best_steps(ExecutionSpace const&, LeafChains<float> const&, LeafFront&);
template void take_next_best_steps(ExecutionSpace const&, LeafChains<double> const&, LeafFront&);

} // namespace moda::detail

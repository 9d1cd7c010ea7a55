#include <moda/tree/stages/repair.hpp>

namespace moda::detail {
namespace {

/// The rule by which the front lowers the labels.
template <class Real>
struct RelaxLeafLabels {
  LeafChains<Real> chains;
  /// Whether a step costs as much as it turns away from the leaf's direction, as in the paper's
  /// loop rule. Otherwise it costs its optical depth.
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

  /// Finds the cheapest step, and returns the depth by it. Of equally cheap steps the first wins.
  KOKKOS_FORCEINLINE_FUNCTION Real cheapest(int leaf, TreeStep<Real>& best) const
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
      if (chains.depth_of(other) < min(least, chains.depth_of(leaf))) {
        consider(chains.straight_step(leaf, other));
      }
    });
    return least;
  }

  KOKKOS_FUNCTION Real depth(int leaf) const
  {
    TreeStep<Real> unused{};
    Real const least = cheapest(leaf, unused);
    return least < infinity<Real> ? next_normal_up(least) : least;
  }

  KOKKOS_FUNCTION bool concerns(int other, int /*leaf*/, Real label) const
  {
    return label < chains.depth_of(other);
  }
};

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
void point_downhill(ExecutionSpace const& space, RelaxLeafLabels<Real> const& rule,
                    LeafFront& front, bool straighten)
{
  LeafChains<Real> const& chains = rule.chains;
  lower_open_leaves(space, "moda::tree::relax_labels", chains, front, rule);
  auto const open = front.open;
  counted::parallel_for(
      "moda::tree::choose_cheapest_step", chains.tree.all_leaves(space),
      KOKKOS_LAMBDA(Index index) {
        auto const leaf = static_cast<int>(index);
        if (open(leaf) == 0) {
          return;
        }
        TreeStep<Real> step{leaf, 0, 0};
        Real const label = rule.cheapest(leaf, step);
        if (straighten && label > 0 && label < infinity<Real> && step.leaf != TreeStep<Real>::out) {
          step = straightened(chains, leaf, step, label);
        }
        chains.steps(leaf) = step;
      });
}

} // namespace

template <class Real>
void take_cheapest_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                         LeafFront& front, bool straighten)
{
  point_downhill(space, RelaxLeafLabels<Real>{chains, false}, front, straighten);
}

template <class Real>
void take_next_best_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          LeafFront& front)
{
  fill(space, chains.tau, Real{1}); // All closed leaves are equally good ways out.
  point_downhill(space, RelaxLeafLabels<Real>{chains, true}, front, false);
}

template void take_cheapest_steps(ExecutionSpace const&, LeafChains<float> const&, LeafFront&,
                                  bool);
template void take_cheapest_steps(ExecutionSpace const&, LeafChains<double> const&, LeafFront&,
                                  bool);
template void take_next_best_steps(ExecutionSpace const&, LeafChains<float> const&, LeafFront&);
template void take_next_best_steps(ExecutionSpace const&, LeafChains<double> const&, LeafFront&);

} // namespace moda::detail

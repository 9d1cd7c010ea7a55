#include <moda/tree/detail/leaf_front.hpp>

#include <moda/paths/detail/labels.hpp>

namespace moda::detail {
namespace {

template <class Real>
int queue_open_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                      LeafFront<Real> const& front)
{
  int count = 0;
  Kokkos::parallel_scan(
      "moda::tree::queue_open_leaves", Range(space, 0, chains.tree.leaf_count),
      KOKKOS_LAMBDA(Index leaf, int& place, bool final) {
        if (final && front.open(leaf) != 0) {
          front.queue(place) = static_cast<int>(leaf);
          front.caller(leaf) = -1;
          chains.tau(leaf) = infinity<Real>;
        }
        place += front.open(leaf);
      },
      count);
  return count;
}

/// Lowers the open leaves from infinity to `rule.depth(leaf)` until none changes. A change is news
/// to the open neighbours for which `rule.concerns(neighbour, leaf, depth)`. A round reads only the
/// depths of the one before, so its order does not matter.
template <class Real, class Rule>
void advance(ExecutionSpace const& space, char const* label, LeafChains<Real> const& chains,
             LeafFront<Real> front, Rule const& rule)
{
  Index round = 0;
  for (int count = queue_open_leaves(space, chains, front); count != 0; round += Index{1} << 32) {
    Range const queued(space, 0, count);
    Kokkos::parallel_for(
        label, queued, KOKKOS_LAMBDA(Index place) {
          int const leaf = front.queue(place);
          Real const depth = rule.depth(leaf);
          bool const changed = depth < chains.tau(leaf);
          front.found(place) = changed ? depth : infinity<Real>;
          if (changed) {
            for_each_neighbour(chains.graph, leaf, [&](int other) {
              if (front.open(other) != 0 && rule.concerns(other, leaf, depth)) {
                Kokkos::atomic_exchange(&front.caller(other), round + leaf);
              }
            });
          }
        });
    Kokkos::parallel_scan(
        "moda::tree::queue_neighbours", queued,
        KOKKOS_LAMBDA(Index place, int& next, bool final) {
          int const leaf = front.queue(place);
          if (front.found(place) == infinity<Real>) {
            return;
          }
          if (final) {
            chains.tau(leaf) = front.found(place);
          }
          for_each_neighbour(chains.graph, leaf, [&](int other) {
            if (front.open(other) != 0 && front.caller(other) == round + leaf) {
              if (final) {
                front.next_queue(next) = other;
              }
              ++next;
            }
          });
        },
        count);
    std::swap(front.queue, front.next_queue);
  }
}

template <class Real>
struct FollowSteps {
  LeafChains<Real> chains;

  KOKKOS_FUNCTION Real depth(int leaf) const
  {
    return chains.depth_by(chains.steps(leaf), chains.kappa(leaf));
  }
  KOKKOS_FUNCTION bool concerns(int other, int leaf, Real /*depth*/) const
  {
    return chains.steps(other).leaf == leaf;
  }
};

template <class Real>
struct RelaxLeafLabels {
  LeafChains<Real> chains;

  bool by_turning;

  KOKKOS_FORCEINLINE_FUNCTION Real depth_by(int leaf, TreeStep<Real> const& step) const
  {
    if (!by_turning || step.leaf == TreeStep<Real>::out) {
      return chains.depth_by(step, chains.kappa(leaf));
    }
    Vec<Real> const way = chains.offset(leaf, step.leaf);
    return chains.tau(step.leaf) + max(norm(way) - dot(way, chains.directions(leaf)), Real{0}) /
                                       chains.tree.leaves(leaf).width;
  }

  /// Returns the depth by the cheapest step: the first of them, if they tie.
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
      if (chains.tau(other) < min(least, chains.tau(leaf))) {
        consider(chains.straight_step(leaf, other));
      }
    });
    return least;
  }

  KOKKOS_FUNCTION Real depth(int leaf) const
  {
    TreeStep<Real> unused{};
    Real const least = cheapest(leaf, unused);
    return least < infinity<Real> ? next_number<Lanes<Real, 1>>(least, 1) : least;
  }
  KOKKOS_FUNCTION bool concerns(int other, int /*leaf*/, Real label) const
  {
    return label < chains.tau(other);
  }
};

/// With `straighten`, a step is measured along the labels' gradient, since the cheapest path
/// zigzags between the centres and the gradient does not.
template <class Real>
void point_downhill(ExecutionSpace const& space, RelaxLeafLabels<Real> const& rule,
                    LeafFront<Real> const& front, bool straighten)
{
  LeafChains<Real> const& chains = rule.chains;
  advance(space, "moda::tree::relax_labels", chains, front, rule);
  Kokkos::parallel_for(
      "moda::tree::choose_cheapest_step", chains.tree.all_leaves(space),
      KOKKOS_LAMBDA(Index index) {
        auto const leaf = static_cast<int>(index);
        if (front.open(leaf) == 0) {
          return;
        }
        TreeStep<Real> step{leaf, 0, 0};
        Real const label = rule.cheapest(leaf, step);
        if (straighten && label > 0 && label < infinity<Real> && step.leaf != TreeStep<Real>::out) {
          Vec<Real> const downhill = chains.steepest(
              leaf, [&](int other) { return 1 - min(chains.tau(other) / label, Real{2}); });
          Vec<Real> const way = chains.offset(leaf, step.leaf);
          if (Real const along = dot(way, downhill); along > Real(0.7) * norm(way)) {
            step = chains.step(leaf, step.leaf, along);
          }
        }
        chains.steps(leaf) = step;
      });
}

} // namespace

template <class Real>
Index integrate_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                       LeafFront<Real> const& front)
{
  advance(space, "moda::tree::follow_successors", chains, front, FollowSteps<Real>{chains});
  Index particles = 0;
  Kokkos::parallel_reduce(
      "moda::tree::close_leaves", Range(space, 0, chains.tree.leaf_count),
      KOKKOS_LAMBDA(Index leaf, Index & sum) {
        front.open(leaf) = chains.tau(leaf) < infinity<Real> ? 0 : 1;
        sum += front.open(leaf) * chains.tree.count_in(leaf);
      },
      particles);
  return particles;
}

template <class Real>
void find_cheapest_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                         LeafFront<Real> const& front, bool straighten)
{
  point_downhill(space, RelaxLeafLabels<Real>{chains, false}, front, straighten);
}

template <class Real>
void find_next_best_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          LeafFront<Real> const& front)
{
  Kokkos::deep_copy(space, chains.tau, Real{1});
  point_downhill(space, RelaxLeafLabels<Real>{chains, true}, front, false);
}

template Index integrate_leaves(ExecutionSpace const&, LeafChains<float> const&,
                                LeafFront<float> const&);
template Index integrate_leaves(ExecutionSpace const&, LeafChains<double> const&,
                                LeafFront<double> const&);
template void find_cheapest_steps(ExecutionSpace const&, LeafChains<float> const&,
                                  LeafFront<float> const&, bool);
template void find_cheapest_steps(ExecutionSpace const&, LeafChains<double> const&,
                                  LeafFront<double> const&, bool);
template void find_next_best_steps(ExecutionSpace const&, LeafChains<float> const&,
                                   LeafFront<float> const&);
template void find_next_best_steps(ExecutionSpace const&, LeafChains<double> const&,
                                   LeafFront<double> const&);

} // namespace moda::detail

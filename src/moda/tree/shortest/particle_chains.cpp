#include <moda/tree/shortest/particle_chains.hpp>

namespace moda::detail {
namespace {

/// The particle that stands for a pile is a masked one if there is any, and otherwise the clearest.
template <class Real>
void choose_nodes_of_piles(ExecutionSpace const& space, ParticleChains<Real> const& chains)
{
  ParticleGraph<Real> const& graph = chains.graph;
  counted::parallel_for(
      "moda::tree::choose_nodes_of_piles", graph.tree.all_leaves(space), KOKKOS_LAMBDA(Index leaf) {
        if (!graph.is_pile(leaf)) {
          return;
        }
        int best = graph.tree.starts(leaf);
        for (int place = best + 1; place < graph.tree.starts(leaf + 1); ++place) {
          bool const is_better =
              graph.escapes(place) != 0 || chains.kappa(place) < chains.kappa(best);
          if (graph.escapes(best) == 0 && is_better) {
            best = place;
          }
        }
        graph.node_sets(leaf).begin = best;
        graph.node_sets(leaf).end = best + 1;
      });
}

/// Labels the nodes at which paths end, and puts them on the front.
template <class Real>
void start_labels(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                  WorkList const& first)
{
  ParticleGraph<Real> const& graph = chains.graph;
  Array<Real> const labels = chains.tau;
  counted::parallel_for(
      "moda::tree::first_labels", graph.tree.all_particles(space), KOKKOS_LAMBDA(Index index) {
        auto const place = static_cast<int>(index);
        labels(place) = infinity<Real>;
        if (graph.escapes(place) != 0) {
          labels(place) = chains.tau_boundary;
        } else if (graph.exits(place) >= 0) {
          Real const depth = chains.depth_by(place, chains.step_out(place));
          labels(place) = depth < infinity<Real> ? next_normal_up(depth) : depth;
        }
        if (labels(place) < infinity<Real> && graph.is_node(place)) {
          WorkList::Adder(first).add(place);
        }
      });
}

/// Offers the label of a node to each one that can step to it, and lists those that take it.
template <class AnyFaces, class Real>
KOKKOS_FORCEINLINE_FUNCTION void offer_label(AnyFaces const& faces,
                                             ParticleChains<Real> const& chains, int place,
                                             WorkList::Adder& next)
{
  ParticleGraph<Real> const& graph = chains.graph;
  Array<Real> const& labels = chains.tau;
  Real const label = relaxed_load(labels(place));
  Real const reach = graph.node_sets(graph.leaf_of(place)).reach;
  graph.for_each_step(faces, place, [&](int other, Vec<Real> offset, Real its_reach) {
    Real const current = relaxed_load(labels(other));
    if (current <= label) { // No step costs less than nothing.
      return;
    }
    Real const offer =
        next_normal_up(chains.depth_by(other, chains.step(other, place, offset, its_reach, reach)));
    if (offer < current && !chains.is_barred(faces, other, place)) {
      Kokkos::atomic_fetch_min(&labels(other), offer);
      next.add(other);
    }
  });
}

/// Gives each node the label of its least-cost path: a node whose label has fallen offers it
/// again. The result does not depend on the order of the visits.
template <class AnyFaces, class Real>
void relax_labels(ExecutionSpace const& space, AnyFaces const& faces,
                  ParticleChains<Real> const& chains, Front& front)
{
  Array<Real> const labels = chains.tau;
  front.advance_lowest_first(
      space, "moda::tree::relax_labels",
      KOKKOS_LAMBDA(Index place) { return static_cast<double>(relaxed_load(labels(place))); },
      KOKKOS_LAMBDA(Index index, WorkList::Adder & next)
          MODA_FLATTEN { offer_label(faces, chains, static_cast<int>(index), next); });
}

/// The shorter steps that should replace a barred one are not always in the graph, so some nodes
/// may have got no label. This frees their steps, and has their neighbours offer again.
template <class Real>
void free_stranded(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                   WorkList const& first)
{
  counted::parallel_for(
      "moda::tree::free_stranded", chains.graph.tree.all_particles(space),
      KOKKOS_LAMBDA(Index index) {
        auto const place = static_cast<int>(index);
        if (chains.tau(place) < infinity<Real> || !chains.graph.is_node(place)) {
          return;
        }
        chains.walls.is_stranded(place) = 1;
        WorkList::Adder next(first);
        chains.graph.for_each_step(chains.graph.tree.faces, place,
                                   [&](int other, Vec<Real> /*offset*/, Real /*reach*/) {
                                     if (chains.tau(other) < infinity<Real>) {
                                       next.add(other);
                                     }
                                   });
      });
}

/// Of equally cheap steps the first wins. A particle whose label overflows steps to itself.
template <class AnyFaces, class Real>
KOKKOS_FORCEINLINE_FUNCTION TreeStep<Real>
cheapest_step(AnyFaces const& faces, ParticleChains<Real> const& chains, int place)
{
  ParticleGraph<Real> const& graph = chains.graph;
  NodeSet<Real> const& own = graph.node_sets(graph.leaf_of(place));
  if (graph.escapes(place) != 0) {
    return chains.step_out(place);
  }
  if (!graph.is_node(place)) {
    return {own.begin, 0, 0};
  }
  TreeStep<Real> cheapest{place, 0, 0};
  Real least = infinity<Real>;
  if (graph.exits(place) >= 0) {
    TreeStep<Real> const step = chains.step_out(place);
    if (Real const total = chains.depth_by(place, step); total < least) {
      least = total;
      cheapest = step;
    }
  }
  graph.for_each_step(faces, place, [&](int other, Vec<Real> offset, Real its_reach) {
    if (chains.tau(other) >= chains.tau(place)) {
      return;
    }
    TreeStep<Real> const step = chains.step(place, other, offset, own.reach, its_reach);
    Real const total = chains.depth_by(place, step);
    if (total < least && !chains.is_barred(faces, place, other)) {
      least = total;
      cheapest = step;
    }
  });
  return cheapest;
}

template <class AnyFaces, class Real>
void relax_and_choose(ExecutionSpace const& space, AnyFaces const& faces,
                      ParticleChains<Real> const& chains, Front& front)
{
  start_labels(space, chains, front.next());
  relax_labels(space, faces, chains, front);
  free_stranded(space, chains, front.next());
  relax_labels(space, faces, chains, front);

  fill(space, chains.first_predecessor, chains.nobody);
  counted::parallel_for(
      "moda::tree::choose_cheapest_step", chains.graph.tree.uneven_particles(space),
      KOKKOS_LAMBDA(Index index) MODA_FLATTEN {
        auto const place = static_cast<int>(index);
        TreeStep<Real> const step = cheapest_step(faces, chains, place);
        chains.steps(place) = step;
        if (step.leaf != TreeStep<Real>::out) {
          // The order of a list depends on the threads, but no depth depends on that order.
          chains.next_predecessor(place) =
              Kokkos::atomic_exchange(&chains.first_predecessor(step.leaf), place);
        }
      });
}

} // namespace

template <class Real>
void make_room(ExecutionSpace const& space, ParticleChains<Real>& chains)
{
  Index const count = chains.graph.tree.particle_count;
  reserve(space, chains.tau, "moda::tree::particle_depth", count);
  reserve(space, chains.steps, "moda::tree::particle_steps", count);
  reserve(space, chains.first_predecessor, "moda::tree::first_predecessor", count);
  reserve(space, chains.next_predecessor, "moda::tree::next_predecessor", count);
  Index const leaves = chains.graph.tree.leaf_count;
  reserve(space, chains.walls.most_opaque, "moda::tree::most_opaque", leaves);
  reserve(space, chains.walls.most_opaque_around, "moda::tree::most_opaque_around", leaves);
  reserve(space, chains.walls.is_stranded, "moda::tree::is_stranded", count);
}

template <class Real>
void take_cheapest_steps(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                         Front& front)
{
  choose_nodes_of_piles(space, chains);
  find_walls(space, chains.graph, chains.kappa, chains.walls);
  // An open box gets kernels of its own. One kernel for both would be too large to be inlined.
  BoxFaces<Real> const& faces = chains.graph.tree.faces;
  if (faces.are_joined) {
    relax_and_choose(space, faces, chains, front);
  } else {
    relax_and_choose(space, OpenFaces<Real>{}, chains, front);
  }
}

template <class Real>
void integrate_chains(ExecutionSpace const& space, ParticleChains<Real> const& chains, Front& front)
{
  WorkList const first = front.next();
  counted::parallel_for(
      "moda::tree::last_links", chains.graph.tree.all_particles(space), KOKKOS_LAMBDA(Index place) {
        chains.tau(place) = infinity<Real>;
        if (chains.steps(place).leaf == TreeStep<Real>::out) {
          WorkList::Adder(first).add(place);
        }
      });
  front.advance(
      space, "moda::tree::chain_integration", KOKKOS_LAMBDA(Index index, WorkList::Adder & next) {
        auto const place = static_cast<int>(index);
        chains.tau(place) = chains.depth_by(place, chains.steps(place));
        for (int other = chains.first_predecessor(place); other != chains.nobody;
             other = chains.next_predecessor(other)) {
          next.add(other);
        }
      });
}

template <class Real>
Index scatter_depths(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                     ParticleView<Real> const& tau)
{
  Tree<Real> const& tree = chains.graph.tree;
  Index overflows = 0;
  counted::parallel_reduce(
      "moda::tree::scatter_depths", tree.all_particles(space),
      KOKKOS_LAMBDA(Index place, Index & sum) {
        tau(tree.order(place)) = chains.tau(place);
        sum += chains.tau(place) < infinity<Real> ? 0 : 1;
      },
      overflows);
  return overflows;
}

template void make_room(ExecutionSpace const&, ParticleChains<float>&);
template void make_room(ExecutionSpace const&, ParticleChains<double>&);
template void take_cheapest_steps(ExecutionSpace const&, ParticleChains<float> const&, Front&);
template void take_cheapest_steps(ExecutionSpace const&, ParticleChains<double> const&, Front&);
template void integrate_chains(ExecutionSpace const&, ParticleChains<float> const&, Front&);
template void integrate_chains(ExecutionSpace const&, ParticleChains<double> const&, Front&);
template Index scatter_depths(ExecutionSpace const&, ParticleChains<float> const&,
                              ParticleView<float> const&);
template Index scatter_depths(ExecutionSpace const&, ParticleChains<double> const&,
                              ParticleView<double> const&);

} // namespace moda::detail

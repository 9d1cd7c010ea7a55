#include <moda/tree/shortest/particle_graph.hpp>

namespace moda::detail {
namespace {

static_assert(most_in_leaf(Options::leaf_size_of_shortest) <= word_bits,
              "the nodes of a leaf must fit one bit mask");

template <class Real>
KOKKOS_FUNCTION bool is_all_masked(ParticleGraph<Real> const& graph, int leaf)
{
  for (int place = graph.tree.starts(leaf); place < graph.tree.starts(leaf + 1); ++place) {
    if (graph.escapes(place) == 0) {
      return false;
    }
  }
  return true;
}

/// The square of the longest step between two leaves that touch. It is within the reach of either,
/// unless no two of their particles are so close. The closest two are then joined all the same, so
/// that paths can cross a void, and every particle has a way out.
template <class Real>
KOKKOS_FUNCTION Real squared_limit(Tree<Real> const& tree, NodeSet<Real> const& a,
                                   NodeSet<Real> const& b)
{
  Real const reach = max(a.reach, b.reach);
  Real closest = infinity<Real>;
  tree.faces.specialised([&](auto const& faces) {
    for (int from = a.begin; from < a.end && closest > reach * reach; ++from) {
      for (int to = b.begin; to < b.end; ++to) {
        closest =
            min(faces.squared_distance(tree.members(from).position, tree.members(to).position),
                closest);
      }
    }
  });
  // The floor keeps the steps the same whether or not a thread flushes denormal numbers.
  return max(max(reach * reach, closest), clear_of_denormals<Real>);
}

} // namespace

template <class Real>
void connect_particles(ExecutionSpace const& space, ParticleGraph<Real>& graph)
{
  Tree<Real> const tree = graph.tree;
  reserve(space, graph.node_sets, "moda::tree::node_sets", tree.leaf_count);
  reserve(space, graph.squared_limits, "moda::tree::squared_limits", graph.touching.entries.size());
  reserve(space, graph.leaf_of, "moda::tree::leaf_of", tree.particle_count);
  reserve(space, graph.exits, "moda::tree::particle_exits", tree.particle_count);

  counted::parallel_for(
      "moda::tree::list_nodes", tree.all_leaves(space), KOKKOS_LAMBDA(Index leaf) {
        int const begin = tree.starts(leaf);
        int const end = tree.starts(leaf + 1);
        for (int place = begin; place < end; ++place) {
          graph.leaf_of(place) = static_cast<int>(leaf);
        }
        graph.node_sets(leaf) = {begin, graph.is_pile(leaf) ? begin + 1 : end,
                                 tree.nodes(tree.node_of_leaf(leaf)).bounds,
                                 Real(reach_in_widths) * tree.leaves(leaf).width};
      });
  counted::parallel_for(
      "moda::tree::limit_steps", tree.all_leaves(space), KOKKOS_LAMBDA(Index leaf) {
        bool const is_masked = is_all_masked(graph, leaf);
        LeafGraph const& touching = graph.touching;
        for (Index edge = touching.row_map(leaf); edge < touching.row_map(leaf + 1); ++edge) {
          int const other = touching.entries(edge);
          if (is_masked && is_all_masked(graph, other)) {
            graph.squared_limits(edge) = -1;
          } else {
            graph.squared_limits(edge) =
                squared_limit(tree, graph.node_sets(leaf), graph.node_sets(other));
          }
        }
      });
}

template void connect_particles(ExecutionSpace const&, ParticleGraph<float>&);
template void connect_particles(ExecutionSpace const&, ParticleGraph<double>&);

} // namespace moda::detail

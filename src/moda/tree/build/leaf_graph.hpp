// The graph of the leaves that touch. Paths on a tree follow its edges.
#pragma once

#include <moda/tree/build/tree.hpp>

#include <KokkosSparse_CrsMatrix.hpp>

namespace moda::detail {

/// Row i lists the leaves that touch leaf i. It is symmetric and connected. A leaf that touches
/// across several periodic faces is listed once, and no leaf lists itself.
using LeafGraph = KokkosSparse::CrsMatrix<float, int, MemorySpace, void, Index>::StaticCrsGraphType;

template <class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_each_neighbour(LeafGraph const& graph, int leaf,
                                                    Visit const& visit)
{
  for (Index edge = graph.row_map(leaf), end = graph.row_map(leaf + 1); edge < end; ++edge) {
    visit(graph.entries(edge));
  }
}

/// The arrays behind a LeafGraph, which are kept from one build to the next.
struct GraphStorage {
  Array<Index> row_starts;
  Array<int> neighbours;
};

/// Finds the touching leaves, and sets the width of each.
template <class Real>
LeafGraph connect_leaves(ExecutionSpace const& space, Tree<Real> const& tree,
                         GraphStorage& storage);

} // namespace moda::detail

#include <moda/tree/build/leaf_graph.hpp>

#include <moda/tree/build/packets.hpp>

namespace moda::detail {
namespace {

/// Two regions count as touching if the gap between them is within the reach of both. With only
/// those that really touch, a leaf would have too few ways to go.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real reach_of(Bounds<Real> const& region, Vec<Real> const& padding)
{
  Vec<Real> const sides = region.sides() + padding;
  return min(min(sides.x, sides.y), sides.z) / 4;
}

/// Calls `visit(other leaf, the lanes that it touches)` for the leaves near the packet, in the
/// order of their numbers. Each leaf touches itself here. It returns the number of nodes that each
/// lane would visit by itself.
template <class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION auto find_touching(Tree<Real> const& tree, Packet<Real> const& packet,
                                               Visit const& visit)
{
  using L = typename Packet<Real>::L;
  using Reals = typename L::Reals;
  // The padding makes an absent axis longer than the whole tree, so that it never sets the reach.
  Vec<Real> const padding = (Vec<double>{2, 2, 2} - 2.0 * tree.frame.present).template as<Real>();
  auto const region_of = [&](int leaf) { return tree.regions(tree.node_of_leaf(leaf)); };
  Bounds<Reals> const region{packet.each_vec([&](int leaf) { return region_of(leaf).low; }),
                             packet.each_vec([&](int leaf) { return region_of(leaf).high; })};
  Reals const reach = packet.each([&](int leaf) { return reach_of(region_of(leaf), padding); });

  auto turns = L::all_integers(1);
  tree.faces.specialised([&](auto const& faces) {
    tree.walk([&](int index, Node<Real> const& node) {
      // Below this node the gaps only grow, and the reaches only shrink. So a large leaf need not
      // look at all the small ones within its own reach, and a lane that fails here fails below
      // too.
      Reals const gap = faces.gaps(region, packet.all(tree.regions(index))).largest();
      auto const touches = gap <= min(reach, L::all(reach_of(tree.regions(index), padding)));
      if (!node.is_leaf()) {
        turns = touches ? turns + 2 : turns;
        return any(touches) ? Walk::into : Walk::past;
      }
      visit(node.leaf(), touches);
      return Walk::past;
    });
  });
  return turns;
}

/// A leaf's width is the distance to the fourth nearest centre in 3D, and to the third nearest in
/// 2D. On a lattice that is the spacing, even at a face.
template <class Real>
KOKKOS_FUNCTION Real measure_width(Tree<Real> const& tree, LeafGraph const& graph, int leaf)
{
  // An insertion sort keeps the four least squared distances.
  Real nearest[4] = {infinity<Real>, infinity<Real>, infinity<Real>, infinity<Real>};
  for_each_neighbour(graph, leaf, [&](int other) {
    Real distance =
        tree.faces.squared_distance(tree.leaves(leaf).centre, tree.leaves(other).centre);
    for (Real& kept : nearest) {
      Real const farther = max(kept, distance);
      kept = min(kept, distance);
      distance = farther;
    }
  });
  int rank = tree.frame.dimensions();
  while (rank >= 0 && nearest[rank] == infinity<Real>) {
    --rank;
  }
  // A lone leaf has only its own size to go by.
  Real const width = rank >= 0 ? nearest[rank] : squared(tree.nodes(0).bounds.sides());
  return std::sqrt(max(width, smallest<Real>));
}

} // namespace

template <class Real>
LeafGraph connect_leaves(ExecutionSpace const& space, Tree<Real> const& tree, GraphStorage& storage)
{
  using L = typename Packet<Real>::L;
  reserve(space, storage.row_starts, "moda::tree::row_starts", tree.leaf_count + 1);
  auto const starts = head(storage.row_starts, tree.leaf_count + 1);
  counted::parallel_for(
      "moda::tree::count_touching", Packet<Real>::all_of(space, tree), KOKKOS_LAMBDA(Index number) {
        Packet<Real> const packet(tree, number);
        auto counts = L::all_integers(-1);
        find_touching(tree, packet, [&](int /*other*/, typename L::Mask touches) {
          counts = touches ? counts + 1 : counts;
        });
        for (int lane = 0; lane < packet.count; ++lane) {
          starts(packet.first + lane) = L::lane(counts, lane);
        }
      });
  Index edges = 0;
  counted::parallel_scan(
      "moda::tree::start_rows", Range(space, 0, tree.leaf_count + 1),
      KOKKOS_LAMBDA(Index leaf, Index & before, bool final) {
        Index const count = leaf < tree.leaf_count ? starts(leaf) : 0;
        if (final) {
          starts(leaf) = before;
        }
        before += count;
      },
      edges);
  reserve(space, storage.neighbours, "moda::tree::neighbours", edges);
  LeafGraph const graph(head(storage.neighbours, edges), starts);
  counted::parallel_for(
      "moda::tree::list_touching", Packet<Real>::all_of(space, tree), KOKKOS_LAMBDA(Index number) {
        Packet<Real> const packet(tree, number);
        int counts[L::width] = {};
        auto const turns = find_touching(tree, packet, [&](int other, typename L::Mask touches) {
          for (int const lane : SetBits{L::bits(touches) & first_bits(packet.count)}) {
            if (int const leaf = packet.first + lane; leaf != other) {
              graph.entries(starts(leaf) + counts[lane]++) = other;
            }
          }
        });
        for (int lane = 0; lane < packet.count; ++lane) {
          int const leaf = packet.first + lane;
          tree.leaves(leaf).width = measure_width(tree, graph, leaf);
          // The walk that counted took no more turns than this one.
          tree.loops.note(static_cast<int>(L::lane(turns, lane)) + counts[lane]);
        }
      });
  return graph;
}

template LeafGraph connect_leaves(ExecutionSpace const&, Tree<float> const&, GraphStorage&);
template LeafGraph connect_leaves(ExecutionSpace const&, Tree<double> const&, GraphStorage&);

} // namespace moda::detail

#include <moda/tree/stages/shell_search.hpp>

#include <moda/tree/build/packets.hpp>
#include <moda/tree/stages/successor_selection.hpp>

namespace moda::detail {
namespace {

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real searched_kappa(LeafChains<Real> const& chains, int leaf)
{
  return chains.exits(leaf).exists() ? -1 : chains.kappa(leaf);
}

/// A node that is smaller than this share of a shell's radius is one sample: its clearest leaf. A
/// wide shell thus costs no more than a narrow one, as on a grid. The paper looks at every leaf.
constexpr double usual_sample_size = 0.75;

/// The clearest leaf so far, and the nearest of those that tie, for one search or a register of
/// them. Until there is one, `kappa` is the opacity that a hit must beat, and `leaf` is negative.
template <class Reals, class Integers>
struct Hit {
  Reals kappa, squared_distance;
  Integers leaf;

  KOKKOS_FORCEINLINE_FUNCTION auto loses_to(Reals other_kappa, Reals other_squared_distance) const
  {
    return other_kappa < kappa ||
           (other_kappa == kappa && other_squared_distance < squared_distance);
  }
};

template <class Real>
struct SearchLeaves {
  using L = typename Packet<Real>::L;
  using Reals = typename L::Reals;
  using Integers = typename L::Integers;
  using OneHit = Hit<Real, int>;

  LeafChains<Real> chains;
  LeafSearch<Real> search;
  Real f_dec, cos_limit, max_radius, sample_size;

  MODA_FLATTEN KOKKOS_FUNCTION void operator()(Index number) const
  {
    Packet<Real> const packet(chains.tree, number);
    OneHit touching[L::width] = {};
    Word has_no_exit = 0;
    for (int lane = 0; lane < packet.count; ++lane) {
      int const leaf = packet.first + lane;
      if (chains.exits(leaf).exists()) {
        chains.steps(leaf) = chains.step_out(chains.exits(leaf).distance);
      } else {
        touching[lane] = search_touching(leaf);
        has_no_exit |= bit(lane);
      }
    }
    Word searching = 0;
    for (int const lane : SetBits{has_no_exit}) {
      searching |= touching[lane].leaf < 0 ? bit(lane) : 0;
    }
    Integers const further_out = search_spheres(packet, searching);

    for (int const lane : SetBits{has_no_exit}) {
      int const leaf = packet.first + lane;
      int const clearest = has_bit(searching, lane) ? static_cast<int>(L::lane(further_out, lane))
                                                    : touching[lane].leaf;
      Vec<Real> way{};
      if (clearest >= 0) {
        way = way_out_of_leaf(chains, leaf, clearest, cos_limit, sample_size);
      }
      chains.directions(leaf) = way;
      chains.steps(leaf) = step_along(chains, leaf, way);
    }
  }

  /// The first shell is the leaves that touch.
  KOKKOS_FORCEINLINE_FUNCTION OneHit search_touching(int leaf) const
  {
    OneHit hit{f_dec * chains.kappa(leaf), 0, -1};
    for_each_neighbour(chains.graph, leaf, [&](int other) {
      Real const kappa = searched_kappa(chains, other);
      Real const squared_distance = squared(chains.offset(leaf, other));
      if (hit.loses_to(kappa, squared_distance)) {
        hit = {kappa, squared_distance, other};
      }
    });
    return hit;
  }

  /// The next shells are spheres. They are a smoothing length thick, and grow in proportion once
  /// they are large. This returns the clearest leaf of the first hit for each of the `lanes`.
  KOKKOS_FORCEINLINE_FUNCTION Integers search_spheres(Packet<Real> const& packet, Word lanes) const
  {
    auto const& leaves = chains.tree.leaves;
    Vec<Reals> const centre = packet.each_vec([&](int leaf) { return leaves(leaf).centre; });
    Reals const width = packet.each([&](int leaf) { return leaves(leaf).width; });
    Reals const smoothing = packet.each([&](int leaf) { return search.smoothing(leaf); });
    Reals const kappa = packet.each([&](int leaf) { return chains.kappa(leaf); });
    Reals const thickness = min(max(smoothing, width / 2), 2 * width);
    Reals const limit = max_radius * width;

    Hit<Reals, Integers> hit{f_dec * kappa, Reals{}, L::all_integers(-1)};
    Reals radius = width;
    Reals squared_distance_to_candidate{};
    for (auto goes_on = L::mask(lanes) && radius < limit; any(goes_on);
         goes_on = goes_on && hit.leaf < 0 && radius < limit) {
      // The shells that end before the nearest candidate need no look.
      for (auto grows = goes_on; any(grows);
           grows = grows && radius * radius < squared_distance_to_candidate) {
        radius = grows ? radius + max(thickness, radius / 3) : radius;
      }
      radius = min(radius, limit);
      squared_distance_to_candidate = chains.tree.faces.specialised([&](auto const& faces) {
        return search_balls(faces, centre, radius * radius, goes_on, hit);
      });
    }
    return hit.leaf;
  }

  /// No smaller ball held a hit, so to search this ball is to search its outermost shell. It
  /// returns the least squared distance at which a hit can lie outside the ball.
  template <class AnyFaces>
  KOKKOS_FORCEINLINE_FUNCTION Reals search_balls(AnyFaces const& faces, Vec<Reals> const& centre,
                                                 Reals squared_radius, typename L::Mask lanes,
                                                 Hit<Reals, Integers>& hit) const
  {
    Reals const squared_sample_size = sample_size * sample_size * squared_radius;
    Reals nearest_outside = L::all(infinity<Real>);
    // A lane that skips a node rests until the packet comes to the next node of its own walk.
    Integers next_node = L::all_integers(Node<Real>::finish);
    next_node = lanes ? Integers{} : next_node;
    chains.tree.walk([&](int index, Node<Real> const& node) {
      auto const clearest = search.clearest(index);
      Reals const kappa = L::all(clearest.kappa);
      auto const is_here = next_node == index;
      next_node = is_here ? L::all_integers(node.onward) : next_node;
      if (!any(is_here && kappa <= hit.kappa)) {
        return Walk::past;
      }
      Real const squared_size = node.is_leaf() ? -1 : squared(node.bounds.sides());
      auto const is_sample = squared_size < squared_sample_size;
      Vec<Reals> const sample = Packet<Real>::all(chains.tree.leaves(clearest.leaf).centre);
      Reals const squared_distance =
          is_sample ? faces.squared_distance(centre, sample)
                    : faces.squared_distance(Packet<Real>::all(node.bounds), centre);
      auto const may_hit = is_here && hit.loses_to(kappa, squared_distance);
      auto const is_outside = squared_distance > squared_radius;
      nearest_outside =
          may_hit && is_outside ? min(nearest_outside, squared_distance) : nearest_outside;

      auto const hits = may_hit && !is_outside && is_sample;
      hit.kappa = hits ? kappa : hit.kappa;
      hit.squared_distance = hits ? squared_distance : hit.squared_distance;
      hit.leaf = hits ? L::all_integers(clearest.leaf) : hit.leaf;

      auto const enters = may_hit && !is_outside && !is_sample;
      next_node = enters ? L::all_integers(node.down) : next_node;
      return any(enters) ? Walk::into : Walk::past;
    });
    return nearest_outside;
  }
};

/// Gives each node the clearest leaf below it, from the deepest level up.
template <class Real>
void find_clearest_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          std::vector<int> const& levels, LeafSearch<Real> const& search)
{
  auto const clearest = search.clearest;
  for (auto level = levels.size() - 1; level-- > 0;) {
    counted::parallel_for(
        "moda::tree::find_clearest", Range(space, levels[level], levels[level + 1]),
        KOKKOS_LAMBDA(Index index) {
          Node<Real> const& node = chains.tree.nodes(index);
          if (node.is_leaf()) {
            clearest(index) = {searched_kappa(chains, node.leaf()), node.leaf()};
          } else if (clearest(node.down + 1).kappa < clearest(node.down).kappa) {
            clearest(index) = clearest(node.down + 1);
          } else {
            clearest(index) = clearest(node.down);
          }
        });
  }
}

} // namespace

template <class Real>
void search_leaves(ExecutionSpace const& space, LeafChains<Real> const& chains,
                   std::vector<int> const& levels, LeafSearch<Real> const& search,
                   Options const& options)
{
  find_clearest_leaves(space, chains, levels, search);
  Real const max_radius =
      options.max_radius > 0 ? static_cast<Real>(options.max_radius) : infinity<Real>;
  auto const sample_size = static_cast<Real>(options.paper ? 0 : usual_sample_size);
  counted::parallel_for("moda::tree::shell_search", Packet<Real>::all_of(space, chains.tree),
                        SearchLeaves<Real>{chains, search, static_cast<Real>(options.f_dec),
                                           static_cast<Real>(options.cos_limit), max_radius,
                                           sample_size});
}

template void search_leaves(ExecutionSpace const&, LeafChains<float> const&,
                            std::vector<int> const&, LeafSearch<float> const&, Options const&);
template void search_leaves(ExecutionSpace const&, LeafChains<double> const&,
                            std::vector<int> const&, LeafSearch<double> const&, Options const&);

} // namespace moda::detail

#include <moda/tree/build/surface.hpp>

#include <moda/support/bits.hpp>
#include <moda/support/thomson.hpp>
#include <moda/tree/build/cones.hpp>

namespace moda::detail {
namespace {

/// Only the neighbours within this many leaf widths can close a side of a leaf.
constexpr int near_widths = 3;

/// A leaf may be on the surface if some direction has no near neighbour above the first cosine. A
/// cone is then tried in each direction that has none above the second.
constexpr double open_side_cosine = 0.6, open_direction_cosine = 0.8;

static_assert(direction_count <= 32, "the directions of a leaf must fit one bit mask");

/// The bodies of the three kernels, in the order in which `find_surface` launches them.
template <class Real>
struct FindExits {
  Tree<Real> tree;
  LeafGraph graph;
  Array<std::uint8_t> escapes;
  Array<OpenSides> sides;
  Array<Exit<Real>> exits;
  Directions<Real, direction_count> directions;
  Cones<Real> cones;

  /// Finds the exit by the mask, and the directions in which the leaf may be on the surface.
  KOKKOS_FUNCTION void look_around(int leaf) const
  {
    exits(leaf) = masked_exit(leaf);
    sides(leaf) = {};
    int turns = tree.count_in(leaf);
    if (exits(leaf).distance != 0) { // No exit could be nearer than that.
      sides(leaf) = open_sides(leaf);
      turns += static_cast<int>(graph.row_map(leaf + 1) - graph.row_map(leaf));
    }
    tree.loops.note(turns);
  }

  /// Each cone has a thread of its own, since its walk can be long. One empty cone is enough.
  KOKKOS_FORCEINLINE_FUNCTION void try_cone(int leaf, int d) const
  {
    OpenSides& own = sides(leaf);
    if (has_bit(own.cones, d) && relaxed_load(own.is_on_surface) == 0 &&
        sees_out(leaf, directions[d])) {
      relaxed_store(own.is_on_surface, 1);
    }
  }

  /// Takes the exit through the surface, if that is the nearer one.
  KOKKOS_FUNCTION void choose_exit(int leaf) const
  {
    if (sides(leaf).is_on_surface == 0) {
      return;
    }
    // The matter ends half a spacing beyond the outermost particle.
    Vec<Real> const outward = directions[sides(leaf).most_open];
    Vec<Real> const outermost = farthest(leaf, outward) - tree.leaves(leaf).centre;
    Real const distance = max(dot(outermost, outward), Real{0}) + tree.spacing_in(leaf) / 2;
    if (!exits(leaf).exists() || distance < exits(leaf).distance) {
      exits(leaf) = {outward, distance};
    }
  }

  /// The escape mask puts the exit at the centre if most of the leaf's particles escape, and
  /// otherwise at the nearest one that does.
  KOKKOS_FUNCTION Exit<Real> masked_exit(int leaf) const
  {
    int count = 0;
    Real nearest = infinity<Real>;
    for (int i = tree.starts(leaf); i < tree.starts(leaf + 1); ++i) {
      if (escapes(i) != 0) {
        ++count;
        nearest = min(nearest,
                      norm(tree.faces.offset(tree.leaves(leaf).centre, tree.members(i).position)));
      }
    }
    if (count == 0) {
      return Exit<Real>::none();
    }
    return {{}, 2 * count >= tree.count_in(leaf) ? 0 : nearest};
  }

  KOKKOS_FUNCTION OpenSides open_sides(int leaf) const
  {
    Leaf<Real> const own = tree.leaves(leaf);
    // The crowding of a direction is its largest cosine with the way to a near neighbour.
    Real crowding[direction_count];
    for (Real& cosine : crowding) {
      cosine = -1;
    }
    for_each_neighbour(graph, leaf, [&](int other) {
      Vec<Real> const offset = tree.faces.offset(own.centre, tree.leaves(other).centre);
      if (squared(offset) < near_widths * near_widths * own.width * own.width) {
        Vec<Real> const toward = unit(offset);
        for (int d = 0; d < direction_count; ++d) {
          crowding[d] = max(crowding[d], dot(toward, directions[d]));
        }
        add_images(offset, own.width, crowding);
      }
    });
    add_images({}, own.width, crowding);
    OpenSides found{};
    Real least = infinity<Real>;
    for (int d = 0; d < direction_count; ++d) {
      if (crowding[d] < least) {
        least = crowding[d];
        found.most_open = d;
      }
      if (crowding[d] < Real(open_direction_cosine)) {
        found.cones |= 1U << d;
      }
    }
    if (least >= Real(open_side_cosine)) {
      found.cones = 0;
    }
    // The leaves that set the root's box need no cone, so an open axis always gives an exit.
    found.is_on_surface = holds_outermost(leaf) ? 1 : 0;
    return found;
  }

  /// Along a short period, a leaf is also crowded by its own images and by the further ones of its
  /// neighbours. The image that counts in a direction is the nearest to the point a width away.
  KOKKOS_FORCEINLINE_FUNCTION void add_images(Vec<Real> offset, Real width,
                                              Real (&crowding)[direction_count]) const
  {
    if (!tree.faces.are_joined) {
      return;
    }
    for (int d = 0; d < direction_count; ++d) {
      Vec<Real> const image = tree.faces.image_near(offset, width * directions[d]);
      if (squared(image) > 0) {
        crowding[d] = max(crowding[d], dot(unit(image), directions[d]));
      }
    }
  }

  /// Whether the leaf has a particle on an open face of the root's box.
  KOKKOS_FUNCTION bool holds_outermost(int leaf) const
  {
    Bounds<Real> const own = tree.nodes(tree.node_of_leaf(leaf)).bounds;
    Bounds<Real> const all = tree.nodes(0).bounds;
    bool holds = tree.leaf_count == 1 && !tree.is_closed();
    for (int axis = 0; axis < 3; ++axis) {
      holds = holds || (tree.is_open_axis(axis) &&
                        (own.low[axis] == all.low[axis] || own.high[axis] == all.high[axis]));
    }
    return holds;
  }

  /// The position of the leaf's particle that lies farthest along a direction.
  KOKKOS_FUNCTION Vec<Real> farthest(int leaf, Vec<Real> direction) const
  {
    Vec<Real> best = tree.members(tree.starts(leaf)).position;
    for (int i = tree.starts(leaf) + 1; i < tree.starts(leaf + 1); ++i) {
      Vec<Real> const position = tree.members(i).position;
      if (dot(position - best, direction) > 0) {
        best = position;
      }
    }
    return best;
  }

  KOKKOS_FUNCTION bool sees_out(int leaf, Vec<Real> direction) const
  {
    int turns = tree.count_in(leaf);
    bool const is_empty =
        cones.is_empty(tree, leaf, farthest(leaf, direction), 0, direction, turns);
    tree.loops.note(turns);
    return is_empty;
  }
};

} // namespace

template <class Real>
Directions<Real, direction_count> spread_directions(Frame const& frame)
{
  Directions<Real, direction_count> directions{};
  for (int i = 0; i < direction_count; ++i) {
    double const angle = 2 * std::acos(-1.0) * i / direction_count;
    Point const parts = frame.dimensions() == 3 ? thomson_points(direction_count)[i]
                                                : Point{std::cos(angle), std::sin(angle), 0};
    Vec<double> direction{};
    for (int axis = 0, used = 0; axis < 3; ++axis) {
      direction = direction.with(axis, frame.present[axis] != 0 ? parts[used++] : 0);
    }
    directions.set(i, unit(direction).as<Real>());
  }
  return directions;
}

template <class Real>
Index find_surface(ExecutionSpace const& space, Tree<Real> const& tree, LeafGraph const& graph,
                   Array<std::uint8_t> const& escapes, Array<OpenSides> const& sides,
                   Array<Exit<Real>> const& exits)
{
  FindExits<Real> const find{
      tree, graph, escapes, sides, exits, spread_directions<Real>(tree.frame), Cones<Real>(tree)};
  counted::parallel_for(
      "moda::tree::find_open_sides", tree.all_leaves(space),
      KOKKOS_LAMBDA(Index leaf) { find.look_around(leaf); });

  UnevenRange const cones = in_chunks(space, Index{tree.leaf_count} * direction_count,
                                      tuning().chunk_items * direction_count);
  counted::parallel_for(
      "moda::tree::try_cones", cones,
      KOKKOS_LAMBDA(Index cone) { find.try_cone(cone / direction_count, cone % direction_count); });

  Index particles = 0;
  counted::parallel_reduce(
      "moda::tree::choose_exits", tree.all_leaves(space),
      KOKKOS_LAMBDA(Index leaf, Index & sum) {
        find.choose_exit(leaf);
        if (find.exits(leaf).exists()) {
          sum += find.tree.count_in(leaf);
        }
      },
      particles);
  return particles;
}

template Directions<float, direction_count> spread_directions(Frame const&);
template Directions<double, direction_count> spread_directions(Frame const&);
template Index find_surface(ExecutionSpace const&, Tree<float> const&, LeafGraph const&,
                            Array<std::uint8_t> const&, Array<OpenSides> const&,
                            Array<Exit<float>> const&);
template Index find_surface(ExecutionSpace const&, Tree<double> const&, LeafGraph const&,
                            Array<std::uint8_t> const&, Array<OpenSides> const&,
                            Array<Exit<double>> const&);

} // namespace moda::detail

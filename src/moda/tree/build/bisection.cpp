#include <moda/tree/build/bisection.hpp>

namespace moda::detail {
namespace {

/// A node's sums are taken over the particles of each chunk, over the chunks of each group, and
/// then over its groups. So no thread has a long loop: even the largest root has only 4096 groups.
/// These sizes fix the order of the sums, so unlike tuning numbers they must not vary.
constexpr int chunk_size = 256;
constexpr int chunks_in_group = 1024;
constexpr int no_axis = -1;

/// The first axis along which a box is longest.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION int longest_axis(Vec<Real> sides)
{
  if (sides.x == sides.largest()) {
    return 0;
  }
  return sides.y == sides.largest() ? 1 : 2;
}

/// One coordinate of a Vec. In a loop this is faster than `operator[]`, which branches each time.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real Vec<Real>::*coordinate_on(int axis)
{
  if (axis == 0) {
    return &Vec<Real>::x;
  }
  return axis == 1 ? &Vec<Real>::y : &Vec<Real>::z;
}

/// The bodies of the kernels that cut one level, in the order in which `cut_level` launches them.
template <class Real>
struct Level {
  using Span = typename Bisection<Real>::Span;
  using Chunk = typename Bisection<Real>::Chunk;

  Tree<Real> tree;
  Array<Span> spans;
  Array<Chunk> chunks;
  Array<Member<Real>> spare;

  static KOKKOS_FORCEINLINE_FUNCTION int chunks_of(Span const& span)
  {
    return (span.end - span.begin + chunk_size - 1) / chunk_size;
  }

  /// Finds the node of a chunk by bisection. `spare_chunks` is the number of chunks less that of
  /// nodes. Every node has a chunk, so in the deep levels few nodes are left to search.
  KOKKOS_FUNCTION int node_of_chunk(int number, int first_node, int nodes, int spare_chunks) const
  {
    int low = first_node + max(number - spare_chunks, 0);
    int high = first_node + min(number, nodes - 1);
    while (low < high) {
      int const middle = high - (high - low) / 2;
      if (spans(middle).first_chunk <= number) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }

  KOKKOS_FUNCTION void measure(int number, int node) const
  {
    Span const span = spans(node);
    int const begin = span.begin + (number - span.first_chunk) * chunk_size;
    int const end = min(begin + chunk_size, span.end);
    auto bounds = Bounds<Real>::empty();
    Vec<double> sum{};
    for (int i = begin; i < end; ++i) {
      Vec<Real> const position = tree.members(i).position;
      bounds = bounds.with({position, position});
      sum = sum + position.template as<double>();
    }
    chunks(number) = {sum, bounds, node, begin, end, 0, 0};
    tree.loops.note(end - begin); // The other kernels over the chunks take as many turns.
  }

  /// Joins the bounds and the sums of every `stride`-th chunk from `first` up to `end`, in the
  /// first.
  KOKKOS_FUNCTION void join_chunks(int first, int end, int stride) const
  {
    Bounds<Real> bounds = chunks(first).bounds;
    Vec<double> sum = chunks(first).sum;
    for (int c = first + stride; c < end; c += stride) {
      bounds = bounds.with(chunks(c).bounds);
      sum = sum + chunks(c).sum;
    }
    chunks(first).bounds = bounds;
    chunks(first).sum = sum;
    tree.loops.note(divide_up(end - first, stride));
  }

  /// The first chunk of each group joins the others.
  KOKKOS_FUNCTION void join_group(int number) const
  {
    Span const& span = spans(chunks(number).node);
    if ((number - span.first_chunk) % chunks_in_group == 0) {
      join_chunks(number, min(number + chunks_in_group, span.first_chunk + chunks_of(span)), 1);
    }
  }

  /// Along a periodic axis the regions fill the whole period, so that they meet at its faces.
  KOKKOS_FUNCTION Bounds<Real> region_of_root(Bounds<Real> region) const
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (tree.faces.is_periodic(axis)) {
        region = {region.low.with(axis, tree.faces.box.low[axis]),
                  region.high.with(axis, tree.faces.box.high[axis])};
      }
    }
    return region;
  }

  KOKKOS_FUNCTION void choose_cut(int node, int most) const
  {
    Span& span = spans(node);
    join_chunks(span.first_chunk, span.first_chunk + chunks_of(span), chunks_in_group);
    Bounds<Real> const bounds = chunks(span.first_chunk).bounds;
    Vec<double> const sum = chunks(span.first_chunk).sum;
    tree.nodes(node).bounds = bounds;
    if (node == 0) {
      tree.regions(0) = region_of_root(bounds);
    }
    Vec<Real> const sides = bounds.sides();
    int const axis = longest_axis(sides);
    auto const mean = to_coordinate<Real>(sum[axis] / (span.end - span.begin));
    // The mean may round onto a face of the box, but the cut must leave particles on both sides.
    span.cut = mean > bounds.low[axis] ? min(mean, bounds.high[axis]) : bounds.high[axis];
    // Particles so close that their distance underflows count as coincident.
    bool const splits = span.end - span.begin > most && squared(sides) >= smallest<Real>;
    span.axis = splits ? axis : no_axis;
  }

  KOKKOS_FUNCTION void count_low(Chunk& chunk) const
  {
    Span const span = spans(chunk.node);
    auto const coordinate = coordinate_on<Real>(span.axis);
    int const end = span.axis == no_axis ? chunk.begin : chunk.end;
    int count = 0;
    for (int i = chunk.begin; i < end; ++i) {
      count += tree.members(i).position.*coordinate < span.cut ? 1 : 0;
    }
    chunk.low_count = count;
  }

  /// The first place of a node's particles that lie above its cut.
  KOKKOS_FORCEINLINE_FUNCTION int middle_of(Span const& span) const
  {
    Chunk const& last = chunks(span.first_chunk + chunks_of(span) - 1);
    return span.begin + (last.low_before + last.low_count - chunks(span.first_chunk).low_before);
  }

  KOKKOS_FUNCTION void make_children(int node, int first_child) const
  {
    Span const span = spans(node);
    if (span.axis == no_axis) {
      return;
    }
    Bounds<Real> const region = tree.regions(node);
    tree.regions(first_child) = {region.low, region.high.with(span.axis, span.cut)};
    tree.regions(first_child + 1) = {region.low.with(span.axis, span.cut), region.high};
    tree.nodes(node).down = first_child;
    tree.nodes(first_child).onward = first_child + 1;
    tree.nodes(first_child + 1).onward = node == 0 ? Node<Real>::finish : tree.nodes(node).onward;
    spans(first_child).begin = span.begin;
    spans(first_child).end = spans(first_child + 1).begin = middle_of(span);
    spans(first_child + 1).end = span.end;
  }

  /// A leaf is copied as it is, so that it stays in both arrays from then on.
  KOKKOS_FUNCTION void move(Chunk const& chunk) const
  {
    Span const span = spans(chunk.node);
    Real const cut = span.axis == no_axis ? -infinity<Real> : span.cut;
    int const low_in_earlier_chunks = chunk.low_before - chunks(span.first_chunk).low_before;
    int low = span.begin + low_in_earlier_chunks;
    int high = middle_of(span) + (chunk.begin - span.begin - low_in_earlier_chunks);
    auto const coordinate = coordinate_on<Real>(span.axis);
    for (int i = chunk.begin, end = chunk.end; i < end; ++i) {
      Member<Real> const& member = tree.members(i);
      int const is_low = member.position.*coordinate < cut ? 1 : 0;
      // This picks `low` or `high` by arithmetic. A branch would be mispredicted half the time.
      spare(high + is_low * (low - high)) = member;
      low += is_low;
      high += 1 - is_low;
    }
  }
};

/// Cuts the nodes from `first` up to `end`, and returns the number of their children.
template <class Real>
int cut_level(ExecutionSpace const& space, Level<Real> const& level, int first, int end, int most)
{
  Range const nodes(space, first, end);
  int chunk_count = 0;
  counted::parallel_scan(
      "moda::tree::list_chunks", nodes,
      KOKKOS_LAMBDA(Index node, int& before, bool final) {
        if (final) {
          level.spans(node).first_chunk = before;
        }
        before += level.chunks_of(level.spans(node));
      },
      chunk_count);
  Range const chunks(space, 0, chunk_count);
  counted::parallel_for(
      "moda::tree::measure_chunks", chunks, KOKKOS_LAMBDA(Index c) {
        level.measure(c, level.node_of_chunk(c, first, end - first, chunk_count - (end - first)));
      });
  counted::parallel_for(
      "moda::tree::join_groups", chunks, KOKKOS_LAMBDA(Index c) { level.join_group(c); });
  counted::parallel_for(
      "moda::tree::choose_cuts", nodes,
      KOKKOS_LAMBDA(Index node) { level.choose_cut(node, most); });
  counted::parallel_for(
      "moda::tree::count_halves", chunks,
      KOKKOS_LAMBDA(Index c) { level.count_low(level.chunks(c)); });
  counted::parallel_scan(
      "moda::tree::place_halves", chunks, KOKKOS_LAMBDA(Index c, int& before, bool final) {
        if (final) {
          level.chunks(c).low_before = before;
        }
        before += level.chunks(c).low_count;
      });
  int children = 0;
  counted::parallel_scan(
      "moda::tree::make_children", nodes,
      KOKKOS_LAMBDA(Index node, int& before, bool final) {
        if (final) {
          level.make_children(node, end + before);
        }
        before += level.spans(node).axis == no_axis ? 0 : 2;
      },
      children);
  counted::parallel_for(
      "moda::tree::move_particles", chunks,
      KOKKOS_LAMBDA(Index c) { level.move(level.chunks(c)); });
  return children;
}

/// Numbers the leaves in the order of their particles, so that neighbours lie close in memory.
template <class Real>
void number_leaves(ExecutionSpace const& space, Bisection<Real> const& work, Tree<Real> const& tree)
{
  auto const spans = work.spans;
  auto const& levels = work.levels;
  // The counts go up from the deepest level, and the numbers then come down from the root.
  for (auto level = levels.size() - 1; level-- > 0;) {
    counted::parallel_for(
        "moda::tree::count_leaves", Range(space, levels[level], levels[level + 1]),
        KOKKOS_LAMBDA(Index node) {
          if (spans(node).axis == no_axis) {
            spans(node).leaves = 1;
          } else {
            int const child = tree.nodes(node).down;
            spans(node).leaves = spans(child).leaves + spans(child + 1).leaves;
          }
          spans(node).first_leaf = 0;
        });
  }
  for (std::size_t level = 0; level + 1 < levels.size(); ++level) {
    counted::parallel_for(
        "moda::tree::number_leaves", Range(space, levels[level], levels[level + 1]),
        KOKKOS_LAMBDA(Index node) {
          auto const span = spans(node);
          if (span.axis != no_axis) {
            int const child = tree.nodes(node).down;
            spans(child).first_leaf = span.first_leaf;
            spans(child + 1).first_leaf = span.first_leaf + spans(child).leaves;
            return;
          }
          tree.nodes(node).down = -1 - span.first_leaf;
          tree.node_of_leaf(span.first_leaf) = node;
          tree.starts(span.first_leaf + 1) = span.end;
          Vec<double> sum{};
          for (int i = span.begin; i < span.end; ++i) {
            sum = sum + tree.members(i).position.template as<double>();
            tree.order(i) = tree.members(i).particle;
          }
          tree.loops.note(span.end - span.begin);
          // Rounding could put the mean of coincident particles outside their box.
          Vec<Real> const mean = (1.0 / (span.end - span.begin) * sum).template as<Real>();
          tree.leaves(span.first_leaf).centre = tree.nodes(node).bounds.nearest(mean);
        });
  }
}

/// Copies the particles into the tree's coordinates, and gives them all to the root.
template <class Real>
void make_root(ExecutionSpace const& space, Particles<Real> const& particles,
               Placement<Real> const& placement, Array<typename Bisection<Real>::Span> const& spans,
               Tree<Real> const& tree)
{
  auto const positions = particles.positions;
  counted::parallel_for(
      "moda::tree::gather_positions", tree.all_particles(space), KOKKOS_LAMBDA(Index i) {
        Vec<double> const given{positions(i, 0), positions(i, 1),
                                positions.extent(1) > 2 ? positions(i, 2) : Real{0}};
        tree.members(i) = {placement.in_tree(given), static_cast<int>(i)};
        if (i == 0) {
          spans(0).begin = 0;
          spans(0).end = tree.particle_count;
          tree.nodes(0).onward = Node<Real>::finish;
        }
      });
}

} // namespace

template <class Real>
void bisect(ExecutionSpace const& space, Particles<Real> const& particles, int leaf_size,
            Bisection<Real>& work, Tree<Real>& tree)
{
  int const count = particles.positions.extent_int(0);
  tree.particle_count = count;
  Placement<Real> const placement = find_placement(space, particles);
  tree.frame = placement.frame;
  tree.faces = placement.faces;
  reserve(space, tree.members, "moda::tree::members", count);
  reserve(space, work.spare, "moda::tree::members", count);
  reserve(space, tree.order, "moda::tree::order", count);
  auto const reserve_nodes = [&](Index size, Index kept) {
    reserve(space, tree.nodes, "moda::tree::nodes", size, kept);
    reserve(space, tree.regions, "moda::tree::regions", size, kept);
    reserve(space, work.spans, "moda::tree::spans", size, kept);
  };
  // This is room for most trees. Pages that are never touched cost a host nothing, whereas growing
  // the arrays would touch them twice.
  reserve_nodes(Index{4} * count / leaf_size + 3, 0);
  make_root(space, particles, placement, work.spans, tree);

  auto const most = static_cast<int>(min(most_in_leaf(leaf_size), Index{count}));
  work.levels.assign({0, 1});
  for (int first = 0, end = 1; first < end; first = end, end = work.levels.back()) {
    Index const most_children = min(Index{2} * (end - first), Index{2} * count - end);
    reserve_nodes(end + most_children, end);
    reserve(space, work.chunks, "moda::tree::chunks", end - first + count / chunk_size);
    Level<Real> const level{tree, work.spans, work.chunks, work.spare};
    if (int const children = cut_level(space, level, first, end, most); children != 0) {
      work.levels.push_back(end + children);
    }
    std::swap(tree.members, work.spare);
  }
  tree.node_count = work.levels.back();
  tree.leaf_count = tree.node_count / 2 + 1;
  reserve(space, tree.starts, "moda::tree::starts", tree.leaf_count + 1);
  reserve(space, tree.node_of_leaf, "moda::tree::node_of_leaf", tree.leaf_count);
  reserve(space, tree.leaves, "moda::tree::leaves", tree.leaf_count);
  fill(space, head(tree.starts, 1), 0);
  number_leaves(space, work, tree);
}

template void bisect(ExecutionSpace const&, Particles<float> const&, int, Bisection<float>&,
                     Tree<float>&);
template void bisect(ExecutionSpace const&, Particles<double> const&, int, Bisection<double>&,
                     Tree<double>&);

} // namespace moda::detail

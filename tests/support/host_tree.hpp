// The tree that the library builds for a cloud, in host arrays, for the tests that work out the
// later stages by themselves.
#pragma once

#include "support/cloud.hpp"

#include <moda/tree/build/bisection.hpp>
#include <moda/tree/build/surface.hpp>

namespace testing_support {

struct HostTree {
  /// These stay on the device, for a test that runs a further stage.
  moda::detail::Tree<double> tree;
  moda::detail::LeafGraph graph;
  moda::detail::Array<std::uint8_t> escapes;
  moda::detail::Array<moda::detail::OpenSides> sides;

  std::vector<moda::detail::Member<double>> members;
  std::vector<moda::detail::Node<double>> nodes;
  std::vector<moda::detail::Leaf<double>> leaves;
  std::vector<moda::detail::Exit<double>> exits;
  std::vector<int> starts;
  /// The leaves that touch each leaf.
  std::vector<std::vector<int>> touching;

  HostTree(Cloud const& cloud, int leaf_size)
  {
    namespace detail = moda::detail;
    detail::Bisection<double> work;
    detail::GraphStorage storage;
    detail::bisect({}, cloud.particles<double>(), leaf_size, work, tree);
    graph = detail::connect_leaves({}, tree, storage);
    members = downloaded(tree.members);
    nodes = downloaded(tree.nodes);
    leaves = downloaded(tree.leaves);
    starts = downloaded(tree.starts);

    std::vector<std::uint8_t> mask(cloud.size());
    for (int place = 0; place < cloud.size(); ++place) {
      mask[place] = cloud.is_masked(members[place].particle) ? 1 : 0;
    }
    escapes = list_on_device<std::uint8_t>(mask);
    sides = detail::allocate<detail::OpenSides>({}, "moda::test::sides", tree.leaf_count);
    auto const found =
        detail::allocate<detail::Exit<double>>({}, "moda::test::exits", tree.leaf_count);
    detail::find_surface({}, tree, graph, escapes, sides, found);
    exits = downloaded(found);

    auto const rows = downloaded(graph.row_map);
    auto const entries = downloaded(graph.entries);
    for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
      touching.emplace_back(entries.begin() + rows[leaf], entries.begin() + rows[leaf + 1]);
    }
  }

  int count_in(int leaf) const { return starts[leaf + 1] - starts[leaf]; }

  double mean_over(int leaf, std::vector<double> const& values) const
  {
    double mean = 0;
    for (int place = starts[leaf]; place < starts[leaf + 1]; ++place) {
      mean += 1.0 / count_in(leaf) * values[members[place].particle];
    }
    return mean;
  }
};

} // namespace testing_support

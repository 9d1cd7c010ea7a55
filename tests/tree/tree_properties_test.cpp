// What holds for any particles, on seeded random ones.
#include "support/checks.hpp"
#include "support/cloud.hpp"

#include <moda/tree/build/bisection.hpp>
#include <moda/tree/build/leaf_graph.hpp>

#include <KokkosKernels_Handle.hpp>
#include <KokkosSparse_sptrsv.hpp>

#include <numeric>
#include <set>

namespace testing_support {
namespace {

template <class View>
auto mirrored(View const& view)
{
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, view);
}

/// Solves x[i] - x[before[i]] = b[i], where before[i] is below i, or negative if there is none.
std::vector<double> solve_triangular(std::vector<int> const& before, std::vector<double> const& b)
{
  std::vector<int> rows{0};
  std::vector<int> columns;
  std::vector<double> values;
  for (int i = 0; i < static_cast<int>(b.size()); ++i) {
    if (before[i] >= 0) {
      columns.push_back(before[i]);
      values.push_back(-1);
    }
    columns.push_back(i);
    values.push_back(1);
    rows.push_back(static_cast<int>(columns.size()));
  }
  namespace sparse = KokkosSparse::Experimental;
  KokkosKernels::Experimental::KokkosKernelsHandle<int, int, double, moda::ExecutionSpace,
                                                   moda::MemorySpace, moda::MemorySpace>
      handle;
  handle.create_sptrsv_handle(sparse::SPTRSVAlgorithm::SEQLVLSCHD_RP, static_cast<int>(b.size()),
                              true);
  auto const row_map = list_on_device<int>(rows);
  auto const entries = list_on_device<int>(columns);
  auto const x = list_on_device<double>(std::vector<double>(b.size())); // some versions add to it
#if KOKKOS_VERSION >= 40600
  namespace solver = KokkosSparse;
#else
  namespace solver = sparse;
#endif
  solver::sptrsv_symbolic(&handle, row_map, entries);
  solver::sptrsv_solve(&handle, row_map, entries, list_on_device<double>(values),
                       list_on_device<double>(b), x);
  Kokkos::fence();
  return to_host(x);
}

/// The depths along the solver's kept paths, as a sparse triangular system.
std::vector<double> depths_along(moda::TreePaths<double> const& paths, Cloud const& cloud)
{
  auto const order = mirrored(paths.order);
  auto const starts = mirrored(paths.starts);
  auto const leaf_steps = mirrored(paths.leaf_steps);
  auto const particle_steps = mirrored(paths.particle_steps);
  int const leaves = leaf_steps.extent_int(0);
  std::vector<double> mean(leaves);
  std::vector<int> length(leaves);
  for (int leaf = 0; leaf < leaves; ++leaf) {
    for (int i = starts(leaf); i < starts(leaf + 1); ++i) {
      mean[leaf] += cloud.kappa[order(i)] / (starts(leaf + 1) - starts(leaf));
    }
    for (int next = leaf; next >= 0 && length[leaf] <= leaves; next = leaf_steps(next).leaf) {
      ++length[leaf];
    }
    EXPECT_LE(length[leaf], leaves) << "the chain from leaf " << leaf << " never escapes";
  }
  std::vector<int> sorted(leaves);
  std::iota(sorted.begin(), sorted.end(), 0);
  std::sort(sorted.begin(), sorted.end(), [&](int a, int b) { return length[a] < length[b]; });

  std::vector<int> row_of(leaves);
  std::vector<int> before;
  std::vector<double> costs;
  auto const add_row = [&](moda::TreeStep<double> const& step, double own) {
    before.push_back(step.leaf < 0 ? -1 : row_of[step.leaf]);
    costs.push_back(step.own_length * own + (step.leaf < 0 ? cloud.options.tau_boundary
                                                           : step.next_length * mean[step.leaf]));
  };
  for (int const leaf : sorted) {
    row_of[leaf] = static_cast<int>(costs.size());
    add_row(leaf_steps(leaf), mean[leaf]);
  }
  for (int i = 0; i < cloud.size(); ++i) {
    add_row(particle_steps(i), cloud.kappa[order(i)]);
  }
  auto const solution = solve_triangular(before, costs);
  std::vector<double> tau(cloud.size());
  for (int i = 0; i < cloud.size(); ++i) {
    tau[order(i)] = solution[leaves + i];
  }
  return tau;
}

class RandomCloud : public testing::TestWithParam<unsigned> {
protected:
  Cloud cloud = random_cloud(GetParam());
};

TEST_P(RandomCloud, ChainIntegrationIsASparseTriangularSolve)
{
  moda::TreeSolver<double> solver({}, cloud.options);
  auto const tau = cloud.solve(solver);
  EXPECT_TRUE(all_near(tau, depths_along(solver.paths(), cloud), 1e-12));

  std::reverse(cloud.kappa.begin(), cloud.kappa.end());
  auto const again = list_on_device<double>(tau);
  solver.integrate(list_on_device<double>(cloud.kappa), again);
  EXPECT_TRUE(all_near(to_host(again), depths_along(solver.paths(), cloud), 1e-12));
}

/// The cost of a step as docs/tree.md gives it.
double cost_of_step(double length, double width_a, double kappa_a, double width_b, double kappa_b)
{
  if (kappa_a + kappa_b == 0) {
    return 0;
  }
  double const g = 2 * std::sqrt(kappa_a * kappa_b) / (kappa_a + kappa_b);
  return std::max(g, 1 - g) * std::min(length / (width_a + width_b), 2.0) *
         (width_a * kappa_a + width_b * kappa_b);
}

TEST_P(RandomCloud, NoParticleHasACheaperStepToALeafThatItsOwnTouches)
{
  namespace detail = moda::detail;
  cloud.options.paper = false;
  cloud.options.method = moda::Method::moda;
  moda::TreeSolver<double> solver({}, cloud.options);
  auto const tau = cloud.solve(solver);
  auto const order = mirrored(solver.paths().order);
  auto const starts = mirrored(solver.paths().starts);
  auto const steps = mirrored(solver.paths().leaf_steps);

  detail::Tree<double> tree;
  detail::Bisection<double> work;
  detail::GraphStorage storage;
  detail::bisect({}, cloud.particles<double>(), cloud.options.leaf_size, work, tree);
  auto const graph = detail::connect_leaves({}, tree, storage);
  auto const rows = mirrored(graph.row_map);
  auto const entries = mirrored(graph.entries);
  auto const leaves = mirrored(tree.leaves);
  auto const members = mirrored(tree.members);

  std::vector<double> mean(tree.leaf_count);
  for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
    for (int i = starts(leaf); i < starts(leaf + 1); ++i) {
      mean[leaf] += cloud.kappa[order(i)] / (starts(leaf + 1) - starts(leaf));
    }
  }
  std::vector<double> depth(tree.leaf_count, cloud.options.tau_boundary);
  for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
    for (int link = leaf; link >= 0; link = steps(link).leaf) {
      int const next = steps(link).leaf;
      depth[leaf] += steps(link).own_length * mean[link];
      depth[leaf] += next >= 0 ? steps(link).next_length * mean[next] : 0;
    }
  }

  for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
    std::vector<int> targets(entries.data() + rows(leaf), entries.data() + rows(leaf + 1));
    targets.push_back(leaf);
    for (int i = starts(leaf); i < starts(leaf + 1); ++i) {
      for (int const to : targets) {
        double const cost =
            cost_of_step(norm(members(i).position - leaves(to).centre), leaves(leaf).width,
                         cloud.kappa[order(i)], leaves(to).width, mean[to]);
        ASSERT_LE(tau[order(i)], (depth[to] + tree.frame.unit * cost) * (1 + 1e-12));
      }
    }
  }
}

TEST_P(RandomCloud, UnitsThatDifferByAPowerOfTwoGiveTheSameDepths)
{
  Cloud scaled = cloud;
  for (int i = 0; i < cloud.size(); ++i) {
    scaled.kappa[i] *= 0x1p-50;
    for (double& x : scaled.positions[i]) {
      x *= 0x1p50;
    }
  }
  EXPECT_TRUE(all_near(scaled.depths<float>(), cloud.depths<float>(), 1e-6));
}

TEST_P(RandomCloud, ASolverThatHeldOtherParticlesGivesTheSameBits)
{
  moda::TreeSolver<float> solver({}, cloud.options);
  random_cloud(GetParam() + 101).solve(solver);
  EXPECT_TRUE(all_near(cloud.solve(solver), cloud.depths<float>(), 0));
}

TEST_P(RandomCloud, TheGraphIsSymmetricAndHoldsEveryPairOfRegionsThatTouch)
{
  namespace detail = moda::detail;
  detail::Tree<double> tree;
  detail::Bisection<double> work;
  detail::GraphStorage storage;
  detail::bisect({}, cloud.particles<double>(), 4 + cloud.options.leaf_size, work, tree);
  auto const graph = detail::connect_leaves({}, tree, storage);
  auto const rows = mirrored(graph.row_map);
  auto const entries = mirrored(graph.entries);
  std::set<std::pair<int, int>> edges;
  for (int leaf = 0; leaf < tree.leaf_count; ++leaf) {
    for (Index edge = rows(leaf); edge < rows(leaf + 1); ++edge) {
      EXPECT_TRUE(edges.emplace(leaf, entries(edge)).second);
    }
  }
  auto const regions = mirrored(tree.regions);
  auto const nodes = mirrored(tree.node_of_leaf);
  for (int a = 0; a < tree.leaf_count; ++a) {
    for (int b = 0; b < tree.leaf_count; ++b) {
      bool touch = a != b;
      for (int axis = 0; axis < 3; ++axis) {
        touch = touch && regions(nodes(a)).low[axis] <= regions(nodes(b)).high[axis] &&
                regions(nodes(b)).low[axis] <= regions(nodes(a)).high[axis];
      }
      ASSERT_TRUE(!touch || edges.count({a, b}) != 0) << a << " touches " << b;
    }
  }
  for (auto const& [a, b] : edges) {
    ASSERT_EQ(edges.count({b, a}), 1U) << a << " lists " << b;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomCloud, testing::Range(0U, 30U));

} // namespace
} // namespace testing_support

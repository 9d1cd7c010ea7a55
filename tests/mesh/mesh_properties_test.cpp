// What holds on any mesh.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/mesh_reference.hpp"
#include "support/tuned.hpp"

#include <moda/core/methods.hpp>

namespace testing_support {
namespace {

using moda::Method;

/// The values of the cells in which `leaves` has a number.
std::vector<double> on_leaves(std::vector<double> const& values, std::vector<double> const& leaves)
{
  std::vector<double> chosen;
  for (std::size_t n = 0; n < values.size(); ++n) {
    if (!std::isnan(leaves[n])) {
      chosen.push_back(values[n]);
    }
  }
  return chosen;
}

class RandomMesh : public testing::TestWithParam<unsigned> {
protected:
  MeshScene scene = random_mesh(GetParam());

  template <class Real>
  MeshSolution solved_by(Method method)
  {
    scene.options.method = method;
    if (method == Method::eikonal && scene.metric.size() == 6) {
      scene.metric = {scene.metric[0], scene.metric[3], scene.metric[5]};
    }
    return solve<Real>(scene);
  }
};

TEST_P(RandomMesh, LeastCostsAreThoseOfDijkstrasAlgorithm)
{
  scene.metric.resize(std::min<std::size_t>(scene.metric.size(), 1));
  for (Method const method : {Method::shortest, Method::relax26, Method::relax6}) {
    MeshSolution const solution = solved_by<double>(method);
    std::vector<double> const expected = shortest_depths(scene);
    std::vector<double> const leaves = on_leaves(expected, expected);
    EXPECT_TRUE(all_near(on_leaves(solution.tau, expected), leaves, 1e-10));
    EXPECT_EQ(solution.statistics.leaves, leaves.size());
  }
}

TEST_P(RandomMesh, ModaLiesAboveTheLeastCostAndItsChainsEscape)
{
  std::vector<double> const least = solved_by<double>(Method::shortest).tau;
  MeshSolution const solution = solved_by<double>(Method::moda);
  for (std::size_t n = 0; n < least.size(); ++n) {
    ASSERT_GE(solution.tau[n], least[n] * (1 - 1e-10));
    auto cell = static_cast<Index>(n);
    for (std::size_t steps = 0;
         solution.successors[n] >= 0 && solution.successors[cell] != double(cell); ++steps) {
      auto const next = static_cast<Index>(solution.successors[cell]);
      ASSERT_LT(steps, least.size());
      ASSERT_LE(solution.tau[next], solution.tau[cell]);
      cell = next;
    }
    ASSERT_TRUE(solution.successors[n] < 0 || solution.tau[cell] == scene.options.tau_boundary);
  }
}

TEST_P(RandomMesh, EveryOrderOfTheVisitsGivesTheSameBits)
{
  for (Method const method : {Method::moda, Method::shortest, Method::eikonal}) {
    std::vector<double> const usual = solved_by<float>(method).tau;
    Tuned const tuned([&](auto& numbers) { draw_small_numbers(numbers, GetParam()); });
    EXPECT_TRUE(all_near(solved_by<float>(method).tau, usual, 0));
  }
}

TEST_P(RandomMesh, AMetricOfFourDoublesEveryDepth)
{
  scene.options.tau_boundary = 0;
  scene.metric = {};
  std::vector<double> expected = solved_by<double>(Method::shortest).tau;
  for (double& depth : expected) {
    depth *= 2;
  }
  // In curved coordinates the diagonal of flat space is 1, r^2 sin^2(theta) or R^2, and r^2.
  for (int axis = 0; axis < 3; ++axis) {
    scene.metric.push_back(scene.sampled([&](MeshCell const& cell) {
      Point const& p = cell.position;
      moda::Coordinate const coordinate = scene.geometry.coordinates[axis];
      double const from_axis = p[0] * p[0] + p[1] * p[1];
      if (coordinate == moda::Coordinate::phi) {
        return 4 * from_axis;
      }
      return coordinate == moda::Coordinate::theta ? 4 * (from_axis + p[2] * p[2]) : 4;
    }));
  }
  EXPECT_TRUE(all_near(solved_by<double>(Method::shortest).tau, expected, 1e-10));
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomMesh, testing::Range(0U, 40U));

/// A random uniform grid with cubic cells, and the same as blocks of one level.
class GridAsBlocks : public testing::TestWithParam<unsigned> {
protected:
  Scene grid = random_scene(GetParam());
  MeshScene mesh;

  GridAsBlocks()
  {
    grid.options.paper = false;
    grid.options.kernel = moda::Kernel::plain;
    grid.spacing = {1, 1, 1};
    grid.vertex_centred.fill(grid.vertex_centred[0]);
    moda::MeshGeometry& geometry = mesh.geometry;
    for (int axis = 0; axis < 3; ++axis) {
      geometry.faces[axis] = even_faces(grid.extents[axis], 0, double(grid.extents[axis]));
    }
    geometry.mirror = grid.mirror;
    geometry.mirror_high = grid.mirror_high;
    geometry.periodic = grid.periodic;
    geometry.escape_layer = grid.layer;
    geometry.vertex_centred = grid.vertex_centred[0];
    for (Index first = 0; first < grid.extents[2]; first += 11) {
      Index const length = std::min<Index>(11, grid.extents[2] - first);
      geometry.blocks.push_back({0, {0, 0, first}, {grid.extents[0], grid.extents[1], length}});
    }
    mesh.kappa = as_blocks(grid.kappa);
    if (!grid.mask.empty()) {
      mesh.mask = as_blocks(grid.mask);
    }
  }

  template <class Values>
  std::vector<double> as_blocks(Values const& values) const
  {
    return mesh.sampled([&](MeshCell const& cell) { return values[grid.place(cell.index)]; });
  }
};

TEST_P(GridAsBlocks, HasTheDepthsOfTheUniformSolver)
{
  for (Method const method : {Method::moda, Method::shortest, Method::relax26, Method::eikonal}) {
    grid.options.method = method;
    mesh.options = grid.options;
    EXPECT_TRUE(all_near(solve<double>(mesh).tau, as_blocks(solve<double>(grid).tau), 1e-13))
        << moda::info(method).name;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, GridAsBlocks, testing::Range(0U, 18U));

} // namespace
} // namespace testing_support

// MeshSolver as a host code uses it, and what it refuses.
#include "support/checks.hpp"
#include "support/mesh_scene.hpp"
#include "support/views.hpp"

#include <numeric>

namespace testing_support {
namespace {

using moda::Coordinate;
using moda::MeshBlock;
using testing::AllOf;
using testing::HasSubstr;

/// Eight root blocks of 4^3 cells, of which the first is refined.
class Octree : public testing::Test {
protected:
  MeshScene scene;
  moda::MeshGeometry& geometry = scene.geometry;

  Octree()
  {
    geometry.faces.fill(even_faces(8, 0, 8));
    scene.refine({4, 4, 4}, [](int level, Point middle) {
      return level == 0 && middle == Point{0.25, 0.25, 0.25};
    });
    resample();
  }

  void resample()
  {
    scene.kappa = scene.sampled(
        [](MeshCell const& cell) { return 2 + std::sin(cell.position[0] + 2 * cell.position[1]); });
  }

  std::string message()
  {
    return refusal([&] { moda::MeshSolver<float>({}, geometry, scene.options); });
  }
};

TEST_F(Octree, TakesOneViewOfAllBlocksWithGhostZonesInEitherLayout)
{
  std::vector<double> const expected = solve<double>(scene).tau;
  for (MeshBlock& block : geometry.blocks) {
    block.ghosts_below = {2, 2, 2};
    block.ghosts_above = {2, 2, 2};
  }
  auto const check = [&](auto layout) {
    Kokkos::View<double****, decltype(layout)> const kappa("moda::test::kappa", 15, 8, 8, 8);
    Kokkos::View<double****, decltype(layout)> const tau("moda::test::tau", 15, 8, 8, 8);
    auto const on_host = Kokkos::create_mirror_view(kappa);
    Kokkos::deep_copy(on_host, NAN);
    for (int n = 0; n < 15 * 64; ++n) {
      on_host(n / 64, 2 + n / 16 % 4, 2 + n / 4 % 4, 2 + n % 4) = scene.kappa[n];
    }
    Kokkos::deep_copy(kappa, on_host);
    moda::MeshSolver<double>({}, geometry).solve(kappa, tau);
    EXPECT_TRUE(all_near(own_values<double>(geometry, tau), expected, 0));
    Kokkos::deep_copy(on_host, tau);
    EXPECT_EQ(std::count(on_host.data(), on_host.data() + on_host.size(), 0.0), 15 * (512 - 64));
  };
  check(Kokkos::LayoutRight{});
  check(Kokkos::LayoutLeft{});
}

TEST_F(Octree, AParentIsNotReadAndGetsTheMeanOfItsChildren)
{
  std::vector<MeshCell> const leaves = scene.cells();
  std::vector<double> expected = solve<double>(scene).tau;
  expected.resize(leaves.size() + 64, 0);
  for (std::size_t n = 0; n < leaves.size(); ++n) {
    if (Triple const& index = leaves[n].index; leaves[n].level == 1) {
      expected[leaves.size() + index[0] / 2 * 16 + index[1] / 2 * 4 + index[2] / 2] +=
          expected[n] / 8;
    }
  }
  geometry.blocks.push_back({0, {}, {4, 4, 4}, {}, {}, MeshBlock::Cover::whole});
  scene.kappa.resize(expected.size(), NAN);
  MeshSolution const solution = solve<double>(scene);
  EXPECT_TRUE(all_near(solution.tau, expected, 1e-14));
  EXPECT_EQ(solution.successors.back(), -1);
}

TEST_F(Octree, GhostZonesCanBeFilledWithTheDepthsAtTheirPlaces)
{
  geometry.faces[0] = {0, 1};
  geometry.faces[1] = {0, 1};
  geometry.mirror[2] = true;
  geometry.fill_ghost_zones = true;
  geometry.blocks = {{1, {0, 0, 0}, {1, 1, 4}, {0, 0, 2}, {0, 0, 2}},
                     {0, {0, 0, 2}, {1, 1, 6}, {0, 0, 1}, {0, 0, 1}}};
  scene.options.tau_boundary = 0;
  std::vector<double> const ones(10, 1);
  auto const tau = blocks_on_device<double>(geometry, ones, NAN);
  moda::MeshSolver<double>({}, geometry, scene.options)
      .solve(blocks_on_device<double>(geometry, ones, NAN), tau);
  EXPECT_TRUE(all_near(to_host(tau[0]), {6.75, 7.25, 7.25, 6.75, 6.25, 5.75, 5, 5}, 1e-14));
  EXPECT_TRUE(all_near(to_host(tau[1]), {6, 5, 4, 3, 2, 1, 0, 0}, 1e-14));
}

TEST_F(Octree, BinsAndLaterOpacitiesTakeTheKeptPaths)
{
  scene.options.tau_boundary = 0;
  std::vector<double> expected = solve<double>(scene).tau;
  std::vector<double> fourfold = scene.kappa;
  for (std::size_t n = 0; n < expected.size(); ++n) {
    fourfold[n] *= 4;
    expected[n] *= 4;
  }
  auto const field = [&](std::vector<double> const& values) {
    return moda::MeshField<double>(blocks_on_device<double>(geometry, values, 0));
  };
  std::vector const tau{field(fourfold), field(fourfold), field(fourfold)};
  moda::MeshSolver<double> solver({}, geometry, scene.options);
  EXPECT_THAT(refusal([&] { solver.integrate(field(fourfold), tau[2]); }), HasSubstr("no paths"));
  solver.solve_bins({field(scene.kappa), field(fourfold)}, {tau[0], tau[1]}, 1);
  EXPECT_EQ(solver.statistics().path_bins[0], solver.statistics().path_bins[1]);
  EXPECT_TRUE(all_near(own_values(geometry, tau[1]), expected, 0));
  solver.successors(); // This borrows the memory of the integration.
  solver.integrate(field(fourfold), tau[2]);
  EXPECT_TRUE(all_near(own_values(geometry, tau[2]), expected, 0));
}

TEST_F(Octree, TwentyLevelsTakeLittleMemoryAndKeepTheirLengths)
{
  scene.refine({4, 4, 4}, [](int level, Point middle) {
    double const corner = 0.5 + 0.25 / (1 << level);
    return level < 20 && middle == Point{corner, corner, corner};
  });
  scene.kappa.assign(scene.cells().size(), 1);
  scene.options.method = moda::Method::shortest;
  std::vector<double> const tau = solve<double>(scene).tau;
  // The finest cells lie at the middle of the box, 3.5 from the centres of the escape cells.
  EXPECT_NEAR(*std::max_element(tau.begin(), tau.end()), 3.5, 0.35);
}

TEST_F(Octree, RefusesBlocksThatOverlapOrLeaveAHole)
{
  std::vector<MeshBlock> const blocks = geometry.blocks;
  geometry.blocks.push_back({1, {9, 1, 3}, {1, 1, 1}});
  EXPECT_THAT(message(), AllOf(HasSubstr("block 15 on level 1 overlap"),
                               HasSubstr("z = 4.5, y = 0.5, x = 1.5")));
  geometry.blocks.back() = blocks[2];
  EXPECT_THAT(message(), HasSubstr("block 2 on level 0 and block 15 on level 0 overlap"));
  geometry.blocks = blocks;
  geometry.blocks.pop_back();
  EXPECT_THAT(message(), HasSubstr("hole at z = 0.5, y = 0.5, x = 0.5"));
  geometry.blocks.push_back({1, {14, 0, 0}, {4, 4, 4}});
  EXPECT_THAT(message(), HasSubstr("block 14 has (4, 4, 4) cells from (14, 0, 0)"));
  geometry.blocks.back().level = 40;
  EXPECT_THAT(message(), HasSubstr("block 14 is on level 40"));
}

TEST_F(Octree, RefusesFacesAndCoordinatesThatMakeNoSense)
{
  geometry.faces[1][5] = 4;
  EXPECT_THAT(message(), HasSubstr("axis 1 (y) must increase, but face 5 is at 4"));
  geometry.faces[1][5] = 5;
  geometry.blocks[3].faces[2] = {0, 1, NAN, 3, 4};
  EXPECT_THAT(message(), HasSubstr("face 2 of block 3 on axis 2 (x)"));
  geometry.blocks[3].faces[2] = {};
  geometry.coordinates = {Coordinate::z, Coordinate::theta, Coordinate::radius};
  EXPECT_THAT(message(), HasSubstr("not z, theta and r"));
  geometry.coordinates[0] = Coordinate::phi;
  EXPECT_THAT(message(), HasSubstr("more than a full turn"));
  geometry.faces[0] = even_faces(8, 0, 1);
  EXPECT_THAT(message(), HasSubstr("from 0 to pi"));
  geometry.faces[2] = even_faces(8, -1, 1);
  EXPECT_THAT(message(), HasSubstr("axis 2 (r) starts at the negative radius -1"));
}

TEST_F(Octree, RefusesBlocksThatDisagreeOnAFace)
{
  MeshBlock& block = geometry.blocks[3];
  auto const first = static_cast<double>(block.first[2]);
  block.faces[2] = {first, first + 1, first + 2.3, first + 3, first + 4};
  EXPECT_THAT(message(), AllOf(HasSubstr("disagree on the faces"), HasSubstr("axis 2 (x)")));
  block.faces[2][2] = first + 2 + 1e-7;
  EXPECT_NO_THROW(solve<float>(scene));
}

TEST_F(Octree, ACellOverEscapeCellsHasExactlyTheirDepth)
{
  geometry.faces.fill(even_faces(4, 0, 4));
  geometry.blocks = {{0, {}, {4, 4, 4}}, {1, {}, {4, 4, 4}}};
  geometry.blocks[0].cover = MeshBlock::Cover::any;
  geometry.escape_layer.fill(2);
  resample();
  for (int hundredths = 1; hundredths < 20; ++hundredths) {
    scene.options.tau_boundary = 0.01 * hundredths;
    EXPECT_EQ(solve<float>(scene).tau[0], static_cast<float>(scene.options.tau_boundary));
    EXPECT_EQ(solve<double>(scene).tau[0], scene.options.tau_boundary);
  }
}

TEST_F(Octree, RefusesAMeshWithNoWayOutOrTooManyCells)
{
  geometry.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  geometry.faces = {even_faces(8, 0, 2 * M_PI), even_faces(8, 0, M_PI), even_faces(8, 1, 2)};
  geometry.mirror_high[2] = true;
  EXPECT_THAT(message(), HasSubstr("no way out"));
  geometry = {};
  geometry.faces.fill(even_faces(2000, 0, 1));
  EXPECT_THAT(message(), HasSubstr("at most 2^31 cells"));
}

TEST_F(Octree, NamesTheFirstBadValue)
{
  scene.metric.assign(6, std::vector<double>(scene.kappa.size(), 0));
  for (int const diagonal : {0, 3, 5}) {
    scene.metric[diagonal].assign(scene.kappa.size(), 1);
  }
  auto const fault = [&] { return refusal([&] { solve<float>(scene); }); };
  scene.kappa[9 * 64 + 27] = -1;
  scene.kappa.back() = NAN;
  EXPECT_THAT(fault(), HasSubstr("negative in 2 cells, first at index (1, 2, 3) of block 9"));
  scene.metric[4][2 * 64 + 1] = 1;
  EXPECT_THAT(fault(),
              HasSubstr("positive definite in 1 cell, first at index (0, 0, 1) of block 2"));
  scene.options.method = moda::Method::eikonal;
  EXPECT_THAT(fault(), HasSubstr("only a diagonal metric"));
}

TEST_F(Octree, RefusesViewsOfTheWrongShape)
{
  moda::MeshSolver<float> solver({}, geometry);
  Kokkos::View<float****> const right("moda::test::right", 15, 4, 4, 4);
  EXPECT_THAT(refusal([&] {
                solver.solve(Kokkos::View<float****>("moda::test::few", 14, 4, 4, 4), right);
              }),
              HasSubstr("kappa has 14 blocks"));
  EXPECT_THAT(refusal([&] {
                solver.solve(right, Kokkos::View<float****>("moda::test::wide", 15, 4, 4, 5));
              }),
              HasSubstr("block 0 of tau has shape (4, 4, 5)"));
}

} // namespace
} // namespace testing_support

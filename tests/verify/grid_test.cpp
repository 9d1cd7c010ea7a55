// The checks of a grid pass the serial reference's depths, and fail depths that were tampered with.
#include "support/checks.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

#include <moda/verify/grid.hpp>

namespace testing_support::grid_checks {
namespace {

using moda::verify::Faults;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using Checker = moda::verify::GridChecker<float, 3>;

class GridChecks : public testing::Test {
protected:
  // A vacuum around a slab, so that there are level stretches as well as slopes.
  Scene scene{{20, 20, 40}, [](Triple c) { return c[2] >= 20 && c[2] < 30 ? 1 : 0; }};
  Solution solution = solve<float>(scene);
  Index deep = scene.place({10, 10, 25});

  Checker checker() const { return {{}, geometry_of(scene), scene.options}; }
  Checker::Field kappa() const { return to_device<float>(scene, scene.kappa); }
  // The layouts differ, since the checks must follow any strides.
  Checker::Field tau() const { return to_device<float, Kokkos::LayoutLeft>(scene, solution.tau); }

  Checker::Successors successors() const { return successors_of(scene, solution.steps); }

  Faults faults() const
  {
    Faults found = checker().check_depths(tau());
    for (auto const& fault : checker().check_chains(kappa(), tau(), successors())) {
      found.push_back(fault);
    }
    return found;
  }

  /// In a uniform box the least-cost paths are straight rays, and all cells are sampled.
  void use_uniform_box()
  {
    scene = Scene({9, 9, 9}, [](Triple) { return 2; });
    solution.tau = shortest_depths(scene);
  }
};

TEST_F(GridChecks, PassTheSolversResult) { EXPECT_THAT(faults(), IsEmpty()); }

TEST_F(GridChecks, FailADepthThatIsOffByAHundredThousandth)
{
  solution.tau[deep] *= 1.00001;
  EXPECT_THAT(faults(), Contains(HasSubstr("not its successor's plus the step")));
}

TEST_F(GridChecks, FailANaN)
{
  solution.tau[deep] = NAN;
  EXPECT_THAT(faults(), Contains(HasSubstr("not finite")));
}

TEST_F(GridChecks, FailAnInfiniteDepthAndOneBelowTheBoundarys)
{
  for (double const depth : {HUGE_VAL, 0.0099}) {
    solution.tau[deep] = depth;
    EXPECT_THAT(checker().check_depths(tau()),
                testing::ElementsAre(HasSubstr("below tau_boundary, in 1 cell")));
  }
}

TEST_F(GridChecks, FailAMaskedCellThatKeepsItsDepth)
{
  scene.mask.assign(scene.size(), 0);
  scene.mask[deep] = 1;
  EXPECT_THAT(faults(), testing::ElementsAre(HasSubstr("hold tau_boundary in 1 cell")));
}

TEST_F(GridChecks, FailADepthThatRisesAlongAStepByTheLastBit)
{
  // The sum is right to rounding, but a loop could hide behind such a step.
  Triple const cell{10, 10, 8};
  solution.steps[scene.place(cell)] = {1, 0, 0};
  solution.steps[scene.place({11, 10, 8})] = {-1, 0, 0};
  solution.tau[scene.place(cell)] = std::nextafter(0.01F, 1.0F);
  EXPECT_THAT(faults(), Contains(HasSubstr("not its successor's plus the step")));
}

TEST_F(GridChecks, FailACellWithoutASuccessor)
{
  solution.steps[deep] = {0, 0, 0};
  EXPECT_THAT(faults(), testing::ElementsAre(HasSubstr("never escapes in 1 cell")));
}

TEST_F(GridChecks, FailAShiftOfEveryDepth)
{
  for (double& depth : solution.tau) {
    depth += 1;
  }
  EXPECT_THAT(faults(), Contains(HasSubstr("an escape cell does not hold")));
}

TEST_F(GridChecks, FailALoopThatCostsNothing)
{
  solution.steps[scene.place({10, 10, 8})] = {1, 0, 0};
  solution.steps[scene.place({11, 10, 8})] = {0, 1, 0};
  solution.steps[scene.place({11, 11, 8})] = {-1, -1, 0};
  EXPECT_THAT(faults(), testing::ElementsAre(HasSubstr("never escapes")));

  // With a partition, the loop must outlast the rounds that confirm chains across ranks.
  moda::mpi::Block<3> const all{{}, scene.extents};
  Checker const one_rank({}, geometry_of(scene), scene.options,
                         {all, all, [](Index count) { return count; }, [](auto const&) {}});
  EXPECT_EQ(one_rank.check_chains(kappa(), tau(), successors()), faults());
}

TEST_F(GridChecks, FailAStepOutOfTheGrid)
{
  solution.steps[scene.place({1, 10, 8})] = {-2, 1, 0};
  EXPECT_THAT(faults(), Contains(HasSubstr("outside the grid in 1 cell")));
}

TEST_F(GridChecks, FailRaysThatAreNotTheLeast)
{
  use_uniform_box();
  EXPECT_THAT(checker().check_rays(kappa(), tau()), IsEmpty());
  solution.tau[scene.place({4, 3, 2})] *= 1.001;
  EXPECT_THAT(checker().check_rays(kappa(), tau()), Contains(HasSubstr("the rays in 1 cell")));
  solution.tau[scene.place({3, 3, 5})] *= 0.999;
  EXPECT_THAT(checker().check_rays(kappa(), tau()), Contains(HasSubstr("the rays in 2 cells")));

  moda::mpi::Block<3> const all{{}, scene.extents};
  Checker const one_rank({}, geometry_of(scene), scene.options,
                         {all, all, [](Index count) { return count; }, {}});
  EXPECT_THAT(one_rank.check_rays(kappa(), tau()), Contains(HasSubstr("the rays in 2 cells")));
}

TEST_F(GridChecks, FailAPathThatIsNotTheCheapest)
{
  use_uniform_box();
  scene.options.method = moda::Method::shortest;
  EXPECT_THAT(checker().check_least_cost(kappa(), tau()), IsEmpty());
  solution.tau[scene.place({4, 3, 2})] *= 1.01;
  EXPECT_THAT(checker().check_least_cost(kappa(), tau()), Contains(HasSubstr("tau in 1 cell")));
}

TEST_F(GridChecks, FailThePathsOfAMethodWithFewerSteps)
{
  using moda::Method;
  for (auto const& [fewer, more] :
       {std::pair(Method::relax6, Method::relax26), std::pair(Method::relax26, Method::shortest)}) {
    scene = Scene({9, 9, 9}, [](Triple) { return 2; });
    scene.layer = {0, 0, 0};
    scene.mask.assign(scene.size(), 0);
    scene.mask[0] = 1;
    scene.options.method = fewer;
    solution.tau = shortest_depths(scene);
    EXPECT_THAT(checker().check_least_cost(kappa(), tau()), IsEmpty());
    scene.options.method = more;
    EXPECT_THAT(checker().check_least_cost(kappa(), tau()), Contains(HasSubstr("a lower tau")));
  }
}

TEST_F(GridChecks, FailSlopesThatAreNotTheOpacity)
{
  // Between two walls, the depth rises by the opacity with each cell.
  scene = Scene({1, 1, 21}, [](Triple) { return 2; });
  for (Index k = 1; k < 20; ++k) {
    solution.tau[k] = scene.options.tau_boundary + 2 * (double(std::min(k, 20 - k)) - 0.5);
  }
  solution.tau[0] = solution.tau[20] = scene.options.tau_boundary;
  EXPECT_THAT(checker().check_slopes(kappa(), tau()), IsEmpty());
  for (double const opacity : {1.0, 3.0}) {
    scene.kappa.assign(scene.size(), opacity);
    EXPECT_THAT(checker().check_slopes(kappa(), tau()), Contains(HasSubstr("not converged")));
  }
}

TEST_F(GridChecks, CountTheFaultsOfTheOwnBlockAndOfTheOtherRanks)
{
  solution.tau[scene.place({3, 10, 25})] = NAN;
  solution.tau[scene.place({15, 10, 25})] = NAN;
  moda::mpi::Block<3> const lower_half{{}, {10, 20, 40}};
  auto const with_100_like_ranks = [](Index own) { return 101 * own; };
  Checker const rank({}, geometry_of(scene), scene.options,
                     {lower_half, {{}, scene.extents}, with_100_like_ranks, {}});
  EXPECT_THAT(rank.check_depths(tau()), Contains(HasSubstr("tau_boundary, in 101 cells")));
  EXPECT_THAT(refusal([&] { rank.check_slopes(kappa(), tau()); }), HasSubstr("fill its halo"));
  EXPECT_THAT(refusal([&] { rank.check_rays(kappa(), tau()); }), HasSubstr("whole grid"));
}

TEST_F(GridChecks, RefuseAPartitionThatDoesNotFit)
{
  using Block = moda::mpi::Block<3>;
  Block const all{{}, scene.extents};
  Block const half{{}, {10, 20, 40}};
  auto const alone = [](Index count) { return count; };
  auto const checker_of = [&](moda::verify::Partition<3> const& partition) {
    return Checker({}, geometry_of(scene), scene.options, partition);
  };
  EXPECT_THAT(refusal([&] { checker_of({all, all, {}, {}}); }), HasSubstr("sums over ranks"));
  EXPECT_THAT(refusal([&] { checker_of({all, half, alone, {}}); }), HasSubstr("must lie within"));

  // A halo of two cells serves the steps, but not the shells.
  Checker const rank = checker_of({half, {{}, {12, 20, 40}}, alone, [](auto const&) {}});
  EXPECT_THAT(refusal([&] { rank.check_search(kappa(), tau(), successors()); }),
              HasSubstr("with_halo"));

  scene.mask.assign(scene.size(), 0);
  EXPECT_THAT(refusal([&] { checker_of({half, all, alone, {}}); }), HasSubstr("the escape mask"));
}

TEST_F(GridChecks, RefuseAViewOfAnotherShape)
{
  Kokkos::View<float***> const small("moda::test::small", 20, 20, 39);
  EXPECT_THAT(refusal([&] { checker().check_depths(small); }), HasSubstr("(20, 20, 39)"));
}

TEST(GridChecksIn2D, PassTheSolversResultForItsOwnOpacityOnly)
{
  moda::GridGeometry<2> geometry({14, 23});
  geometry.spacing = {0.5, 2};
  geometry.mirror = {true, false};
  Kokkos::View<double**, Kokkos::LayoutLeft> const kappa("moda::test::kappa", 14, 23);
  Kokkos::View<double**, Kokkos::LayoutLeft> const tau("moda::test::tau", 14, 23);
  Kokkos::deep_copy(kappa, 3);
  moda::GridSolver<double, 2> solver({}, geometry);
  solver.solve(kappa, tau);

  moda::verify::GridChecker<double, 2> const checker({}, geometry);
  EXPECT_THAT(checker.check_depths(tau), IsEmpty());
  EXPECT_THAT(checker.check_chains(kappa, tau, solver.successors()), IsEmpty());
  Kokkos::deep_copy(kappa, 3.001);
  // All 13 x 21 cells that do not escape are now wrong.
  EXPECT_THAT(checker.check_chains(kappa, tau, solver.successors()),
              testing::ElementsAre(HasSubstr("plus the step in 273 cells")));
}

} // namespace
} // namespace testing_support::grid_checks

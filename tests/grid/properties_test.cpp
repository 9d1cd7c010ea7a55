// What holds for any field, on seeded random ones.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/reference.hpp"

#include <algorithm>

namespace testing_support {
namespace {

class RandomScene : public EachKernelAndSeed {};
MODA_FOR_EACH_KERNEL_AND_SEED(RandomScene, 0, 36);

TEST_P(RandomScene, DepthIsTheSumAlongAChainThatEscapes)
{
  Solution const single = solve<float>(scene);
  EXPECT_TRUE(all_near(single.tau, follow_steps(scene, single.steps), 2e-5));
  Solution const precise = solve<double>(scene);
  EXPECT_TRUE(all_near(precise.tau, follow_steps(scene, precise.steps), 1e-13));
}

TEST_P(RandomScene, NoDepthIsBelowTheShortestPath)
{
  auto const tau = solve<double>(scene).tau;
  auto const least = shortest_depths(scene);
  for (Index i = 0; i < scene.size(); ++i) {
    ASSERT_GE(tau[i], least[i] * (1 - 1e-12)) << "cell " << i;
  }
}

TEST_P(RandomScene, UnitsThatDifferByAPowerOfTwoGiveTheSameBits)
{
  Scene scaled = scene;
  for (double& kappa : scaled.kappa) {
    kappa *= 0x1p-60;
  }
  for (double& width : scaled.spacing) {
    width *= 0x1p60;
  }
  EXPECT_TRUE(all_near(solve<float>(scaled).tau, solve<float>(scene).tau, 0));
}

TEST_P(RandomScene, AgreesWithTheSerialReference)
{
  remove_ties(scene);
  scene.options.paper = false; // The next test takes the paper's rules.
  auto const tau = follow_steps(scene, searched_steps(scene));
  Solution const solution = solve<double>(scene);
  EXPECT_EQ(solution.blocked_cells, std::count(tau.begin(), tau.end(), HUGE_VAL));
  EXPECT_TRUE(all_near(solution.tau, fill_least_cost(scene, tau), 1e-11));
}

// Many ways out turn equally much, so the steps of the blocked cells are compared by what they
// cost. The tolerance allows for rounding alone.
TEST_P(RandomScene, AgreesWithTheSerialReferenceByThePapersRules)
{
  remove_ties(scene);
  scene.options.paper = true;
  auto const searched = searched_steps(scene);
  auto const unrepaired = follow_steps(scene, searched);
  auto const least = least_turning(scene, searched);
  Solution const solution = solve<double>(scene);
  EXPECT_EQ(solution.blocked_cells, std::count(unrepaired.begin(), unrepaired.end(), HUGE_VAL));
  EXPECT_TRUE(all_near(solution.tau, follow_steps(scene, solution.steps), 1e-13));
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const step = solution.steps[i];
    if (unrepaired[i] != HUGE_VAL) {
      ASSERT_EQ(step, searched[i]) << "cell " << i;
      continue;
    }
    double const sum = turning(step, searched[i]) + least[scene.place(plus(scene.cell(i), step))];
    ASSERT_NEAR(sum, least[i], 1e-11) << "cell " << i;
  }
}

// The random scenes are too small or too rough for the vector path to prune a shell. That it prunes
// many in these is tested in shell_pruning_test.cpp.
class SmoothScene : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Conformance, SmoothScene, testing::Range(0U, 3U));

TEST_P(SmoothScene, EachKernelTakesTheStepsOfTheSerialReference)
{
  Scene const scene = smooth_scene(GetParam());
  auto const steps = searched_steps(scene);
  auto const tau = follow_steps(scene, steps);
  Index const blocked = std::count(tau.begin(), tau.end(), HUGE_VAL);
  ASSERT_LT(blocked, scene.size() / 10); // The repair changes their steps.
  for (moda::Kernel const kernel : built_kernels()) {
    Solution const solution = solve<double>(with(scene, kernel));
    EXPECT_EQ(solution.blocked_cells, blocked) << name_of(kernel);
    for (Index i = 0; i < scene.size(); ++i) {
      ASSERT_TRUE(tau[i] == HUGE_VAL || solution.steps[i] == steps[i])
          << name_of(kernel) << ", cell " << i;
    }
  }
}

} // namespace
} // namespace testing_support

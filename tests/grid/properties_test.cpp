// What holds for any field, on seeded random ones.
#include "support/checks.hpp"
#include "support/reference.hpp"

#include <algorithm>

namespace testing_support {
namespace {

class RandomScene : public testing::TestWithParam<unsigned> {
protected:
  Scene scene = random_scene(GetParam());
};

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

TEST_P(RandomScene, OneLaneAndTheDeviceScheduleGiveTheSameBits)
{
  Scene scalar = scene;
  scalar.options.kernel = moda::Kernel::scalar;
  Scene device = scene;
  device.options.schedule = moda::Schedule::device;
  for (auto* const run : {solve<float>, solve<double>}) {
    Solution const lanes = run(scene);
    for (Scene const& other : {scalar, device}) {
      Solution const solution = run(other);
      EXPECT_TRUE(all_near(solution.tau, lanes.tau, 0));
      EXPECT_TRUE(solution.steps == lanes.steps);
    }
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

// The reference sums in another order, so the two may break an exact tie differently. Random
// spacings and opacities leave none.
TEST_P(RandomScene, AgreesWithTheSerialReference)
{
  scene.spacing = {0.93, 1.0, 1.17};
  scene.options.samples = 64;
  scene.options.paper = false; // its loop rule has a test of its own
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] =
        (std::min(scene.kappa[i], 100.0) + 0.01) * (1 + 1e-3 * std::sin(double(i * i)));
  }
  auto const tau = follow_steps(scene, searched_steps(scene));
  Solution const solution = solve<double>(scene);
  EXPECT_EQ(solution.blocked_cells, std::count(tau.begin(), tau.end(), HUGE_VAL));
  EXPECT_TRUE(all_near(solution.tau, fill_least_cost(scene, tau), 1e-11));
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomScene, testing::Range(0U, 36U));

} // namespace
} // namespace testing_support

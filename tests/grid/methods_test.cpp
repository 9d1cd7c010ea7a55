// The methods beside MODA, and the paper's loop rule.
#include "support/checks.hpp"
#include "support/reference.hpp"

#include <algorithm>

namespace testing_support {
namespace {

using moda::Method;

Scene with(Scene scene, Method method)
{
  scene.options.method = method;
  return scene;
}

class RandomField : public testing::TestWithParam<unsigned> {
protected:
  Scene scene = random_scene(100 + GetParam());
};

TEST_P(RandomField, RelaxationFindsDijkstrasDepths)
{
  for (auto const method : {Method::shortest, Method::relax6, Method::relax26}) {
    Scene const chosen = with(scene, method);
    auto const least = shortest_depths(chosen);
    EXPECT_TRUE(all_near(solve<double>(chosen).tau, least, 1e-11));
    EXPECT_TRUE(all_near(solve<float>(chosen).tau, least, 1e-4));
  }
}

TEST_P(RandomField, EikonalDepthsLieNearThoseOverTheFaces)
{
  // The two differ in where a path ends, so the last cells on it are cleared.
  for (Index i = 0; i < scene.size(); ++i) {
    for (Triple const& step : all_steps()) {
      Triple const next = plus(scene.cell(i), step);
      bool const face = std::abs(step[0]) + std::abs(step[1]) + std::abs(step[2]) == 1;
      scene.kappa[i] *=
          scene.escapes(scene.cell(i)) || (face && scene.contains(next) && scene.escapes(next)) ? 0
                                                                                                : 1;
    }
  }
  auto const upper = shortest_depths(with(scene, Method::relax6));
  auto const tau = solve<float>(with(scene, Method::eikonal)).tau;
  for (Index i = 0; i < scene.size(); ++i) {
    ASSERT_LE(tau[i], 1.26 * upper[i]) << "cell " << i;
    ASSERT_GE(tau[i], 0.79 / std::sqrt(3.0) * upper[i]) << "cell " << i;
  }
}

TEST_P(RandomField, OneLaneAndTheDeviceScheduleGiveTheSameBits)
{
  for (auto const method : {Method::shortest, Method::eikonal}) {
    Scene device = with(scene, method);
    device.options.schedule = moda::Schedule::device;
    EXPECT_TRUE(all_near(solve<float>(device).tau, solve<float>(with(scene, method)).tau, 0));
  }
}

TEST_P(RandomField, ThePapersLoopRuleChangesOnlyBlockedCells)
{
  scene.spacing = {0.93, 1.0, 1.17};
  scene.options.samples = 64;
  scene.options.paper = true;
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] =
        (std::min(scene.kappa[i], 100.0) + 0.01) * (1 + 1e-3 * std::sin(double(i * i)));
  }
  auto const searched = follow_steps(scene, searched_steps(scene));
  auto const repaired = fill_least_cost(scene, searched);
  auto const tau = solve<double>(scene).tau;
  for (Index i = 0; i < scene.size(); ++i) {
    ASSERT_GE(tau[i], repaired[i] * (1 - 1e-11)) << "cell " << i;
    ASSERT_LE(tau[i], std::min(searched[i] * (1 + 1e-11), 1e300)) << "cell " << i;
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomField, testing::Range(0U, 12U));

/// The mean error in a Gaussian cloud that is all but clear at the faces.
double eikonal_error(Index n, Index planes)
{
  Scene scene({planes, n, n}, [](Triple /*cell*/) { return 0.0; });
  scene.spacing.fill(8.0 / static_cast<double>(n));
  scene.options.tau_boundary = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] = std::exp(-std::pow(scene.radius(scene.cell(i)), 2));
  }
  auto const tau = solve<double>(with(scene, Method::eikonal)).tau;
  double sum = 0;
  double count = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    if (double const r = scene.radius(scene.cell(i)); r < 2) {
      sum += std::abs(tau[i] / (std::sqrt(M_PI) / 2 * std::erfc(r)) - 1);
      ++count;
    }
  }
  return sum / count;
}

TEST(Eikonal, ConvergesAtSecondOrder)
{
  EXPECT_GT(std::log2(eikonal_error(100, 1) / eikonal_error(200, 1)), 1.8);
  EXPECT_GT(std::log2(eikonal_error(40, 40) / eikonal_error(80, 80)), 1.7);
  EXPECT_LT(eikonal_error(200, 1), 0.003);
}

} // namespace
} // namespace testing_support

// The tree's solver and its check work whether all, some or none of the threads flush denormal
// numbers to zero.
#include "support/checks.hpp"
#include "support/cloud.hpp"
#include "support/flushing.hpp"

#include <moda/verify/particles.hpp>

namespace testing_support::tree_denormals {
namespace {

/// Returns the depths, and expects them to pass the check in either mode.
template <class Real>
std::vector<double> checked_depths(Cloud const& cloud, FlushMode const& mode)
{
  // These are uploaded before any thread flushes, so that they keep their denormal values.
  auto const particles = cloud.particles<Real>();
  auto const kappa = list_on_device<Real>(cloud.kappa);
  auto const tau = list_on_device<Real>(cloud.kappa);
  moda::TreeSolver<Real> solver({}, cloud.options);
  {
    Flushing const flushing(mode);
    solver.solve(particles, kappa, tau);
  }
  for (FlushMode const& checking : {no_thread_flushes, all_threads_flush}) {
    Flushing const flushing(checking);
    moda::verify::ParticleChecker<Real> const checker({}, particles, cloud.options);
    EXPECT_THAT(checker.check_own_chains(kappa, tau, solver.paths()), testing::IsEmpty())
        << "solved while " << mode.name << ", and checked while " << checking.name;
  }
  return to_host(tau);
}

class TreeDenormals : public testing::TestWithParam<unsigned> {
protected:
  void SetUp() override
  {
    if (!can_flush) {
      GTEST_SKIP() << "the tests cannot set the floating-point mode of this back end";
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Seeds, TreeDenormals, testing::Range(0U, 6U));

/// An opaque core lies in a shell of opacities around the least normal number, and that in a
/// vacuum.
template <class Real>
void expect_a_core_in_any_mode(unsigned seed)
{
  double const least = std::numeric_limits<Real>::min();
  Cloud cloud = ball(1500, seed);
  for (int i = 0; i < cloud.size(); ++i) {
    double const r = distance(cloud.positions[i]);
    double const faint = r < 0.7 ? least * std::exp2(i % 8 - 5) : 0;
    cloud.kappa[i] = r < 0.4 ? 1 : faint;
  }
  cloud.options.leaf_size = 1 + static_cast<int>(seed);
  cloud.options.method = seed % 2 == 0 ? moda::Method::shortest : moda::Method::moda;
  cloud.options.paper = seed % 3 == 2;
  auto const usual = checked_depths<Real>(cloud, no_thread_flushes);
  for (FlushMode const& mode : flush_modes) {
    auto const tau = checked_depths<Real>(cloud, mode);
    // MODA's directions follow the faint opacities, so only the least depths must stay the same.
    for (int i = 0; i < cloud.size() && cloud.options.method == moda::Method::shortest; ++i) {
      ASSERT_NEAR(tau[i], usual[i], 1e-5 * usual[i] + 100 * least) << mode.name;
    }
  }
}

TEST_P(TreeDenormals, EveryChainEscapesThroughAVacuum)
{
  expect_a_core_in_any_mode<float>(GetParam());
  expect_a_core_in_any_mode<double>(GetParam());
}

TEST_P(TreeDenormals, DenormalCoordinatesCountAsZero)
{
  // The cloud is symmetric and longest in x, so the first cut runs through the sheet at x = 0.
  Cloud flat;
  for (Point const& p : ball(400, GetParam()).positions) {
    double const x = std::round(4 * p[0]);
    flat.add({x, p[1], p[2]}, 1);
    flat.add({-x, p[2], p[1]}, 1);
  }
  Cloud rough = flat;
  for (int i = 0; i < rough.size(); ++i) {
    rough.positions[i][0] += i % 2 == 0 ? 1e-39 : -1e-39;
  }
  for (FlushMode const& mode : flush_modes) {
    EXPECT_TRUE(all_near(checked_depths<float>(rough, mode), flat.depths<float>(), 0)) << mode.name;
  }
}

} // namespace
} // namespace testing_support::tree_denormals

#include "support/checks.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

namespace testing_support {
namespace {

using moda::Rays;
using testing::HasSubstr;

template <class Real, class Layout = Kokkos::LayoutRight>
std::vector<double> cast(Scene const& scene, Rays rays)
{
  auto const tau = to_device<Real, Layout>(scene, scene.kappa);
  moda::RaySolver<Real, 3>({}, geometry_of(scene), rays, scene.options)
      .solve(to_device<Real, Layout>(scene, scene.kappa), tau);
  return to_host(tau);
}

std::vector<double> least_ray_depths(Scene const& scene)
{
  std::vector<double> least(scene.size(), HUGE_VAL);
  for (Triple const& step : all_steps()) {
    std::vector<Triple> steps(scene.size());
    for (Index i = 0; i < scene.size(); ++i) {
      steps[i] = scene.contains(plus(scene.cell(i), step)) ? step : Triple{};
    }
    auto const tau = follow_steps(scene, steps);
    for (Index i = 0; i < scene.size(); ++i) {
      least[i] = std::min(least[i], tau[i]);
    }
  }
  return least;
}

class RandomRays : public testing::TestWithParam<unsigned> {
protected:
  RandomRays()
  {
    scene.mirror = scene.mirror_high = scene.periodic = {};
    scene.layer = {1, 2, 1};
  }

  Scene scene = random_scene(GetParam());
};

TEST_P(RandomRays, MarchedAndSharedRaysGiveTheLeastDepth)
{
  auto const expected = least_ray_depths(scene);
  for (Rays const rays : {Rays::local, Rays::local_shared}) {
    EXPECT_TRUE(all_near(cast<double>(scene, rays), expected, 1e-13));
    EXPECT_TRUE(all_near(cast<float>(scene, rays), expected, 1e-5));
  }
}

TEST_P(RandomRays, OneRayAThreadGivesTheSameBits)
{
  Scene plain = scene;
  plain.options.kernel = moda::Kernel::plain;
  for (Rays const rays : {Rays::local, Rays::local_shared}) {
    EXPECT_TRUE(
        all_near(cast<float, Kokkos::LayoutLeft>(plain, rays), cast<float>(scene, rays), 0));
  }
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomRays, testing::Range(200U, 208U));

// With kappa = 2 + a.n for the unit vector n, each direction has its own depth: kappa (R - r).
TEST(GlobalRays, IntegrateEachDirectionOutToTheMask)
{
  for (Triple const shape : {Triple{50, 60, 100}, Triple{50, 1, 100}}) {
    Scene scene(shape, [](Triple) { return 2; });
    scene.spacing = {1, 0.8, 0.5};
    for (Index i = 0; i < scene.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        double const offset =
            double(2 * scene.cell(i)[axis] + 1 - shape[axis]) / 2 * scene.spacing[axis];
        scene.kappa[i] += 0.3 * (axis + 1) * offset / scene.radius(scene.cell(i));
      }
      scene.mask.push_back(scene.radius(scene.cell(i)) >= 22 ? 1 : 0);
    }
    auto const tau = cast<float>(scene, Rays::global);
    for (Index i = 0; i < scene.size(); ++i) {
      if (double const r = scene.radius(scene.cell(i)); r > 3) {
        ASSERT_NEAR(tau[i] / scene.kappa[i], std::max(0.0, 22 - r), 1.1) << "cell " << i;
      }
    }
  }
}

TEST(RayRefusals, MirrorsBadOpacitiesAndCellsThatNoRayLeaves)
{
  Scene scene({9, 9, 9}, [](Triple) { return 1; });
  auto const message = [&] { return refusal([&] { cast<float>(scene, Rays::local); }); };
  scene.layer = {0, 0, 0};
  scene.mask.resize(scene.size());
  scene.mask[0] = 1;
  EXPECT_THAT(message(), HasSubstr("no straight ray"));
  scene.kappa[10] = NAN;
  EXPECT_THAT(message(), HasSubstr("first at index (0, 1, 1)"));
  scene.mirror[2] = true;
  EXPECT_THAT(message(), HasSubstr("mirror"));
}

} // namespace
} // namespace testing_support

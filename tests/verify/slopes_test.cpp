// The check of the eikonal method's slopes, above all at the surface of the escape cells.
#include "support/boxes.hpp"
#include "support/checks.hpp"
#include "support/views.hpp"

#include <moda/verify/grid.hpp>

#include <random>

namespace testing_support::slope_checks {
namespace {

using testing::IsEmpty;
using testing::Not;

moda::verify::Faults faults_of(Scene const& scene, std::vector<double> const& tau)
{
  moda::verify::GridChecker<float, 3> const checker({}, geometry_of(scene), scene.options);
  return checker.check_slopes(to_device<float>(scene, scene.kappa), to_device<float>(scene, tau));
}

/// Multiplies one cell's depth above the boundary's.
std::vector<double> scaled(Scene const& scene, std::vector<double> tau, Triple cell, double factor)
{
  double& depth = tau[scene.place(cell)];
  depth = scene.options.tau_boundary + factor * (depth - scene.options.tau_boundary);
  return tau;
}

std::vector<double> exact_depths(Scene const& scene)
{
  std::vector<double> tau;
  for (Index i = 0; i < scene.size(); ++i) {
    tau.push_back(depth_to_nearest_face(scene, scene.cell(i)));
  }
  return tau;
}

TEST(SlopeChecks, PassTheExactDepthsOfABox)
{
  for (char const* name :
       {"a layer of one cell", "a plane", "mirrors", "a slab of two cells", "a rod"}) {
    Scene const scene = boxes().at(name);
    EXPECT_THAT(faults_of(scene, exact_depths(scene)), IsEmpty()) << name;
  }
}

TEST(SlopeChecks, FailACornerThatIsRoundedOff)
{
  Scene const scene = boxes().at("a layer of one cell");
  // The upwind equation gives these if it joins three edges of a tenth of a cell, or of a half.
  for (double const distance : {0.1 / std::sqrt(3.0), 0.5 / std::sqrt(3.0)}) {
    EXPECT_THAT(faults_of(scene, scaled(scene, exact_depths(scene), {1, 1, 1}, distance / 0.5)),
                testing::ElementsAre(testing::HasSubstr("in 1 cell")));
  }
}

TEST(SlopeChecks, FailADepthAtAnEdgeOrACornerThatIsOffByAThousandth)
{
  std::pair<char const*, Triple> const places[] = {{"a layer of one cell", {1, 5, 3}},
                                                   {"a layer of one cell", {5, 1, 5}},
                                                   {"thick layers", {2, 1, 3}},
                                                   {"a plane", {0, 1, 1}},
                                                   {"mirrors", {0, 2, 6}},
                                                   {"stretched cells", {1, 1, 1}},
                                                   {"a masked box", {6, 5, 27}},
                                                   {"a slab", {2, 3, 3}},
                                                   {"a rod", {2, 2, 9}},
                                                   {"a hole", {1, 3, 9}},
                                                   {"a clear channel", {3, 4, 9}}};
  for (auto const& [name, cell] : places) {
    Scene const scene = boxes().at(name);
    auto const tau = solve<float>(scene).tau;
    EXPECT_THAT(faults_of(scene, tau), IsEmpty()) << name;
    EXPECT_THAT(faults_of(scene, scaled(scene, tau, cell, 0.999)), Not(IsEmpty())) << name;
    EXPECT_THAT(faults_of(scene, scaled(scene, tau, cell, 1.001)), Not(IsEmpty())) << name;
  }
}

TEST(SlopeChecks, HoldAFlatFaceToTheRangeOfAnyOtherCell)
{
  Scene const scene = boxes().at("a slab of two cells");
  for (double const factor : {0.78, 1.27}) {
    EXPECT_THAT(faults_of(scene, scaled(scene, exact_depths(scene), {2, 3, 4}, factor)),
                Not(IsEmpty()));
  }
}

TEST(SlopeChecks, FailADepthOnAStaircaseThatIsHalvedOrDoubled)
{
  Scene scene = layered_box({1, 12, 12}, {0, 0, 0});
  for (Index i = 0; i < scene.size(); ++i) {
    scene.mask.push_back(scene.cell(i)[1] + scene.cell(i)[2] > 10 ? 1 : 0);
  }
  auto const tau = solve<float>(scene).tau;
  EXPECT_THAT(faults_of(scene, tau), IsEmpty());
  EXPECT_THAT(faults_of(scene, scaled(scene, tau, {0, 5, 5}, 0.5)), Not(IsEmpty()));
  EXPECT_THAT(faults_of(scene, scaled(scene, tau, {0, 5, 5}, 2)), Not(IsEmpty()));
}

class RandomSlopes : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(Seeds, RandomSlopes, testing::Range(0U, 24U));

TEST_P(RandomSlopes, PassTheSolversResultWithAnyMask)
{
  Scene scene = random_scene(GetParam());
  scene.options.method = moda::Method::eikonal;
  EXPECT_THAT(faults_of(scene, solve<float>(scene).tau), IsEmpty());

  // Clumps of escape cells have boxes and staircases side by side, and noise makes them ragged.
  std::mt19937 random(GetParam());
  Index const clump = 1 + GetParam() % 4;
  scene.mask.resize(scene.size());
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const c = scene.cell(i);
    double const wave = std::sin(double(scene.place({c[0] / clump, c[1] / clump, c[2] / clump})));
    scene.mask[i] = i == 0 || (wave > 0.3) != (random() % 40 == 0) ? 1 : 0;
  }
  EXPECT_THAT(faults_of(scene, solve<float>(scene).tau), IsEmpty());
}

} // namespace
} // namespace testing_support::slope_checks

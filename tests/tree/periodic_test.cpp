// Particles in periodic boxes, against exact depths, explicit images and translations.
#include "support/checks.hpp"
#include "support/periodic_cloud.hpp"
#include "support/tuned.hpp"

namespace testing_support::periodic_particles {
namespace {

using testing::HasSubstr;

class PeriodicParticles : public testing::TestWithParam<moda::Method> {
protected:
  static Cloud with_method(Cloud cloud)
  {
    cloud.options.method = GetParam();
    return cloud;
  }

  /// Expects the depths to be as near to the given ones as crooked paths allow, on average. A path
  /// over 26 neighbours, as leaves have, is up to 13 % too long. One of 80 steps lies within 16
  /// degrees of any direction, which makes 4 %. The matter's end is known to half a spacing.
  static void expect_near(std::vector<double> const& tau, std::vector<double> const& expected,
                          double depth_of_spacing = 1)
  {
    double const detour = GetParam() == moda::Method::moda ? 0.13 : 0.04;
    double error = 0;
    double allowed = 0;
    for (std::size_t i = 0; i < expected.size(); ++i) {
      error += std::abs(tau[i] - expected[i]);
      allowed += detour * expected[i] + depth_of_spacing / 2;
    }
    EXPECT_LT(error, allowed);
  }

  /// The depths in a slab of opacity 1 that lies from 0 to `height` in z.
  static std::vector<double> slab_depths(Cloud const& cloud, double height)
  {
    std::vector<double> exact;
    for (Point const& p : cloud.positions) {
      exact.push_back(std::min(p[2], height - p[2]));
    }
    return exact;
  }

  /// A slab whose opacity falls to a fifth toward the plane x = 1, so that paths bend toward that.
  static Cloud slab_with_a_channel()
  {
    Cloud cloud = with_method(filled_box({16, 8, 24}, {0, 1}));
    for (int i = 0; i < cloud.size(); ++i) {
      cloud.kappa[i] = 0.6 - 0.4 * std::cos(2 * M_PI * (cloud.positions[i][0] - 1) / 16);
    }
    return cloud;
  }

  /// A closed box of side 16 whose particles are masked from x = 1 to 3.
  static Cloud box_with_a_masked_sheet()
  {
    Cloud cloud = with_method(filled_box({16, 16, 16}, {0, 1, 2}));
    for (Point const& p : cloud.positions) {
      cloud.mask.push_back(std::abs(p[0] - 2) < 1 ? 1 : 0);
    }
    return cloud;
  }
};
INSTANTIATE_TEST_SUITE_P(Methods, PeriodicParticles,
                         testing::Values(moda::Method::moda, moda::Method::shortest));

TEST_P(PeriodicParticles, ASlabHasItsExactDepthHoweverShortItsPeriods)
{
  // The last three are planes.
  std::array<int, 2> const periods[] = {{12, 12}, {12, 2}, {5, 5}, {3, 3},
                                        {2, 2},   {40, 1}, {4, 1}, {2, 1}};
  for (auto const& [x, y] : periods) {
    for (double const jitter : {0.0, 0.25}) {
      SCOPED_TRACE(testing::Message() << x << " by " << y << " with a jitter of " << jitter);
      Cloud const slab = with_method(filled_box({x, y, 60}, {0, 1}, jitter));
      expect_near(slab.depths<float>(), slab_depths(slab, 60));
    }
  }
}

TEST_P(PeriodicParticles, NoPathEndsAtAPeriodicFace)
{
  Cloud const slab = with_method(filled_box({12, 3, 30}, {0, 1}));
  moda::TreeSolver<double> solver({}, slab.options);
  slab.solve(solver);
  for (int particle = 0; particle < slab.size(); particle += 7) {
    // The last point is in a leaf at the surface, which is about 2.3 spacings wide.
    double const z = solver.path(particle).back()[2];
    EXPECT_LT(std::min(z, 30 - z), 2 * 2.3) << particle;
  }
}

TEST_P(PeriodicParticles, ARodHasTheDepthOfAnEndlessCylinder)
{
  Cloud const box = filled_box({6, 30, 30}, {0});
  Cloud rod = with_method({{}, {}, box.options, {}, {}, box.periodic});
  std::vector<double> exact;
  for (Point const& p : box.positions) {
    if (double const depth = 15 - std::hypot(p[1] - 15, p[2] - 15); depth > 0) {
      rod.add(p, 1);
      exact.push_back(depth);
    }
  }
  expect_near(rod.depths(), exact);
}

TEST_P(PeriodicParticles, TheDepthsAreThoseInTheMiddleOfExplicitImages)
{
  Cloud const slab = slab_with_a_channel();
  Cloud tiled;
  tiled.options = slab.options;
  // The images go on along y until its open faces are farther away than the slab's own.
  for (double const y : {0, -8, 8, -16, 16}) {
    for (double const x : {0, -16, 16}) {
      for (int i = 0; i < slab.size(); ++i) {
        Point const& p = slab.positions[i];
        tiled.add({p[0] + x, p[1] + y, p[2]}, slab.kappa[i]);
      }
    }
  }
  std::vector<double> middle = tiled.depths<float>();
  middle.resize(slab.size());
  expect_near(slab.depths<float>(), middle, 0.2);
}

TEST_P(PeriodicParticles, ATranslationChangesOnlyTheLeaves)
{
  Cloud const slab = slab_with_a_channel();
  for (double const shift : {0.37, 7.0, -45.2}) {
    Cloud moved = slab;
    for (Point& p : moved.positions) {
      p = {p[0] + shift, p[1] - shift / 3, p[2]};
    }
    expect_near(moved.depths(), slab.depths(), 0.2);
  }
}

TEST_P(PeriodicParticles, ParticlesOutsideTheBoxAreWrapped)
{
  // With these positions no move by whole periods rounds, so the leaves stay the same.
  Cloud slab = slab_with_a_channel();
  for (Point& p : slab.positions) {
    p = {std::round(64 * p[0]) / 64, std::round(64 * p[1]) / 64, p[2]};
  }
  slab.positions[0][0] = 0;
  Cloud scattered = slab;
  for (int i = 0; i < slab.size(); ++i) {
    scattered.positions[i][0] += 16 * (1 - i % 5);
    scattered.positions[i][1] += 8 * (i % 7 - 3);
  }
  EXPECT_EQ(scattered.depths<float>(), slab.depths<float>());
}

TEST_P(PeriodicParticles, AnAbsentAxisIsIgnoredEvenOnAFace)
{
  Cloud const strip = with_method(filled_box({20, 1, 20}, {0}));
  Cloud rough = strip;
  rough.periodic[1] = {0, 5};
  for (int i = 0; i < rough.size(); ++i) {
    rough.positions[i][1] = 1e-13 * (i % 3 - 1);
  }
  EXPECT_EQ(rough.depths(), strip.depths());
}

TEST_P(PeriodicParticles, PathsInAClosedBoxCrossItsFacesToTheMask)
{
  Cloud const box = box_with_a_masked_sheet();
  std::vector<double> exact;
  for (Point const& p : box.positions) {
    // The masked particles lie at x = 1.5 and 2.5.
    exact.push_back(std::max(std::abs(std::remainder(p[0] - 2, 16)) - 0.5, 0.0));
  }
  expect_near(box.depths(), exact);
}

TEST_P(PeriodicParticles, APathGoesOnBeyondTheFaceThatItCrosses)
{
  Cloud box = box_with_a_masked_sheet();
  int const particle = (13 * 16 + 8) * 16 + 8;
  Point const start = box.positions[particle];
  box.positions[particle][1] += 32;
  moda::TreeSolver<double> solver({}, box.options);
  box.solve(solver);
  std::vector<Point> const path = solver.path(particle);
  EXPECT_LT(distance(path.front(), start), 1e-12);
  EXPECT_NEAR(path.back()[0], 16 + 2, 2.3);
  for (std::size_t n = 1; n < path.size(); ++n) {
    EXPECT_LT(distance(path[n], path[n - 1]), 8);
  }
}

TEST_P(PeriodicParticles, AVoidIsTheWayOutOfAClosedBox)
{
  // The slab lies across the faces in z, and leaves a quarter of that period empty.
  Cloud slab = with_method(filled_box({10, 10, 30}, {0, 1}));
  slab.periodic[2] = {11, 40};
  expect_near(slab.depths(), slab_depths(slab, 30));

  // This ball lies across all faces.
  Cloud star = with_method(ball(8000));
  std::vector<double> const alone = star.depths();
  for (auto& axis : star.periodic) {
    axis = {0, 3};
  }
  // Its particles lie 0.08 apart, and its mean opacity is 0.4.
  expect_near(star.depths(), alone, 0.08 * 0.4);
}

TEST_P(PeriodicParticles, AClosedBoxThatIsFullHasNoWayOut)
{
  std::array<int, 3> const boxes[] = {{16, 16, 16}, {2, 2, 2}, {4, 4, 4}, {40, 1, 40}, {2, 2, 50}};
  for (auto const& sides : boxes) {
    for (double const jitter : {0.0, 0.5, 50.0}) { // The last makes the positions random.
      Cloud const box = with_method(filled_box(sides, {0, 1, 2}, jitter));
      EXPECT_THAT(refusal([&] { box.depths<float>(); }), HasSubstr("there is no way out"));
    }
  }
}

TEST_P(PeriodicParticles, ASolverGoesFromAPeriodicBoxToAnOpenOneAndBack)
{
  Cloud const slab = slab_with_a_channel();
  Cloud open = slab;
  open.periodic = {};
  moda::TreeSolver<float> solver({}, slab.options);
  std::vector<double> const first = slab.solve(solver);
  EXPECT_EQ(open.solve(solver), open.depths<float>());
  EXPECT_EQ(slab.solve(solver), first);
}

TEST_P(PeriodicParticles, NoTuningChangesTheBits)
{
  Cloud const slab = slab_with_a_channel();
  std::vector<double> const usual = slab.depths<float>();
  Tuned const tuned([](auto& numbers) {
    numbers.chunk_items = 5;
    numbers.cutoff_rise = 1000;
  });
  EXPECT_EQ(slab.depths<float>(), usual);
}

TEST(PeriodicWall, BarsTheStepsAcrossAFace)
{
  // The wall is the last layer of the lattice, and the mask lies just across the face from it.
  Cloud box = filled_box({24, 6, 6}, {0, 1, 2}, 0);
  box.options.method = moda::Method::shortest;
  for (int i = 0; i < box.size(); ++i) {
    double const x = box.positions[i][0];
    box.mask.push_back(x < 1 ? 1 : 0);
    box.kappa[i] = x > 23 ? 1000 : 1;
  }
  std::vector<double> const tau = box.depths();
  for (int i = 0; i < box.size(); ++i) {
    if (double const x = box.positions[i][0]; x < 23) {
      EXPECT_NEAR(tau[i], x - 0.5, 1e-9); // Each path takes the long way round.
    }
  }
}

std::vector<double> densities(Cloud const& cloud)
{
  moda::TreeSolver<double> solver({});
  solver.build(cloud.particles<double>());
  auto const density = list_on_device<double>(cloud.kappa);
  solver.estimate_density(list_on_device<double>(cloud.kappa), density);
  return to_host(density);
}

TEST(PeriodicDensity, IsEvenUpToTheFacesHoweverShortThePeriods)
{
  std::array<int, 3> const boxes[] = {{12, 12, 12}, {16, 16, 2}, {16, 3, 16}, {5, 5, 20},
                                      {2, 2, 100},  {30, 30, 1}, {3, 1, 100}};
  for (auto const& sides : boxes) {
    // The estimate has a bias of up to 5 % on a lattice.
    Cloud const box = filled_box(sides, {0, 1, 2}, 0);
    EXPECT_TRUE(all_near(densities(box), box.kappa, 0.05)) << testing::PrintToString(sides);
  }
}

TEST(PeriodicDensity, IsTheMassOverTheVolumeOfASheetFarThinnerThanItsSpacing)
{
  Cloud sheet = filled_box({30, 30, 1}, {0, 1}, 0);
  sheet.periodic[2] = {0, 1e-3};
  for (int i = 0; i < sheet.size(); ++i) {
    sheet.positions[i][2] = 1e-4 * (i % 10);
  }
  EXPECT_TRUE(all_near(densities(sheet), std::vector(sheet.size(), 1e3), 0.05));
}

TEST(PeriodicInput, IsRefusedWithItsCause)
{
  auto const refusal_of = [](moda::PeriodicAxis const& faces) {
    Cloud cloud = ball(50);
    cloud.periodic[1] = faces;
    return refusal([&] { cloud.depths<float>(); });
  };
  for (double const length : {0.0, -1.0, double{NAN}, double{INFINITY}}) {
    EXPECT_THAT(refusal_of({0, length}), HasSubstr("axis 1 must be positive and finite"));
  }
  for (double const low : {double{NAN}, -double{INFINITY}, 1e20}) {
    EXPECT_THAT(refusal_of({low, 1}), HasSubstr("axis 1 must be finite and distinct"));
  }
  EXPECT_THAT(refusal_of({-5e14, 1e15}), HasSubstr("but the particles span only"));
  EXPECT_THAT(refusal_of({-5e38, 1e39}), HasSubstr("does not fit the precision"));

  Cloud slab = filled_box({4, 4, 4}, {2});
  auto flat = slab.particles<float>();
  flat.positions = Kokkos::subview(flat.positions, Kokkos::ALL, Kokkos::make_pair(0, 2));
  EXPECT_THAT(refusal([&] { moda::TreeSolver<float>({}).build(flat); }),
              HasSubstr("axis 2 is periodic, but the positions have only 2 axes"));
  slab.positions[3][2] = NAN;
  EXPECT_THAT(refusal([&] { slab.depths(); }), HasSubstr("NaN or infinite for 1 particle"));
}

} // namespace
} // namespace testing_support::periodic_particles

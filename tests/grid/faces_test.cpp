// Periodic axes, high mirrors and long cells, against grids that need none of them.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/views.hpp"

#include <moda/verify/grid.hpp>

#include <gmock/gmock.h>

namespace testing_support {
namespace {

using moda::Method;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr Method all_methods[] = {Method::moda, Method::shortest, Method::relax6, Method::relax26,
                                  Method::eikonal};

/// A rippled cloud around `centre`. On the last two axes it is the nearest periodic image.
Scene periodic_cloud(Triple shape, Triple centre)
{
  Scene scene(shape, [&](Triple cell) {
    Triple d = plus(cell, centre, -1);
    for (int const axis : {1, 2}) {
      d[axis] = (d[axis] + shape[axis] + shape[axis] / 2) % shape[axis] - shape[axis] / 2;
    }
    double const ripple = 0.3 * std::sin(double(d[0] + 2 * d[1] + 3 * d[2]));
    return std::exp(ripple - std::hypot(double(d[0]) / 6, double(d[1]) / 2, double(d[2]) / 3));
  });
  scene.spacing = {0.93, 1.0, 1.17};
  scene.periodic = {false, true, true};
  return scene;
}

/// The values of `other` at the cells to which `source` maps those of `scene`.
template <class Source>
std::vector<double> seen_from(Scene const& scene, Scene const& other,
                              std::vector<double> const& values, Source const& source)
{
  std::vector<double> seen(scene.size());
  for (Index i = 0; i < scene.size(); ++i) {
    seen[i] = values[other.place(source(scene.cell(i)))];
  }
  return seen;
}

using Faces = EachKernel;

TEST_P(Faces, APeriodicGridHasNoSeam)
{
  Triple const shape{25, 14, 70};
  Triple const shift{0, 6, 34};
  for (Method const method : all_methods) {
    Scene const middle = with(periodic_cloud(shape, {12, 7, 35}), method);
    Scene const across = with(periodic_cloud(shape, plus({12, 7, 35}, shift)), method);
    auto const shifted = [&](Triple cell) { return plus(cell, shift); };
    EXPECT_TRUE(all_near(seen_from(middle, across, solve<float>(across).tau, shifted),
                         solve<float>(middle).tau, 0));
  }
}

TEST_P(Faces, AShortPeriodGivesTheDepthsOfItsRepeats)
{
  for (Method const method : all_methods) {
    Scene const once = with(periodic_cloud({25, 2, 3}, {12, 0, 0}), method);
    Scene repeats({25, 12, 21}, [&](Triple cell) { return once.kappa[once.place(cell)]; });
    repeats.spacing = once.spacing;
    repeats.periodic = once.periodic;
    repeats.options = once.options;
    auto const same = [](Triple cell) { return cell; };
    EXPECT_TRUE(all_near(seen_from(repeats, once, solve<double>(once).tau, same),
                         solve<double>(repeats).tau, 0));
  }
}

TEST_P(Faces, APathWindsAcrossThePeriodicFaceAsOftenAsItMust)
{
  // A clear channel climbs one row in six cells, so it crosses the face several times.
  Scene scene({1, 40, 60},
              [](Triple cell) { return (cell[2] / 6 + 1000 - cell[1]) % 10 < 3 ? 1e-3 : 1e3; });
  scene.periodic[2] = true;
  scene.options.method = Method::shortest;
  scene.options.kernel = GetParam();
  auto const tau = to_device<double>(scene, scene.kappa);
  moda::GridSolver<double, 3> solver({}, geometry_of(scene), scene.options);
  solver.solve(to_device<double>(scene, scene.kappa), tau);
  EXPECT_LT(to_host(tau)[scene.place({0, 19, 0})], 1);

  auto const path = solver.path({0, 19, 0});
  int crossings = 0;
  for (std::size_t n = 1; n < path.size(); ++n) {
    ASSERT_TRUE(path[n][2] >= 0 && path[n][2] < 60);
    crossings += std::abs(path[n][2] - path[n - 1][2]) > 2 ? 1 : 0;
  }
  EXPECT_GE(crossings, 2);
}

TEST_P(Faces, HighMirrorsGiveTheDepthsOfTheFlippedGrid)
{
  for (bool const vertex_centred : {false, true}) {
    for (Method const method : {Method::shortest, Method::eikonal}) {
      Scene low = with(periodic_cloud({14, 17, 37}, {0, 0, 0}), method);
      low.periodic = {};
      low.vertex_centred.fill(vertex_centred);
      for (Index i = 0; i < low.size(); ++i) {
        Triple const cell = low.cell(i);
        low.mask.push_back(std::hypot(cell[0], cell[1], cell[2] / 3) > 11 ? 1 : 0);
      }
      auto const flipped = [&](Triple cell) { return plus({13, 16, 36}, cell, -1); };
      Scene high = low;
      std::reverse(high.kappa.begin(), high.kappa.end());
      std::reverse(high.mask.begin(), high.mask.end());
      low.mirror.fill(true);
      high.mirror_high.fill(true);
      EXPECT_TRUE(all_near(seen_from(low, high, solve<double>(high).tau, flipped),
                           solve<double>(low).tau, 1e-12));
    }
  }
}

TEST_P(Faces, ThatAreAllClosedLeaveNoWayOut)
{
  Scene scene = periodic_cloud({9, 9, 9}, {4, 4, 4});
  scene.mirror[0] = true;
  scene.mirror_high[0] = true;
  EXPECT_THAT(refusal([&] { solve<float>(scene); }), HasSubstr("no way out"));
  scene.mirror[1] = true;
  EXPECT_THAT(refusal([&] { solve<float>(scene); }), HasSubstr("axis 1 cannot be periodic"));
}

TEST_P(Faces, ABadOpacityIsCountedOnceAndNamedByItsOwnIndex)
{
  Scene scene = periodic_cloud({9, 9, 9}, {4, 4, 4});
  scene.kappa[scene.place({3, 8, 0})] = -1;
  EXPECT_THAT(refusal([&] { solve<float>(scene); }), HasSubstr("1 cell, first at index (3, 8, 0)"));
}

TEST_P(Faces, TheChecksSeeAcrossAPeriodicFace)
{
  Scene const scene = with(periodic_cloud({25, 14, 20}, {12, 1, 1}), Method::shortest);
  Scene walled = scene;
  walled.periodic = {};
  walled.mirror = {false, true, true};
  walled.mirror_high = walled.mirror;
  moda::verify::GridChecker<float, 3> const checker({}, geometry_of(scene), scene.options);
  auto const faults_of = [&](Scene const& solved) {
    return checker.check_least_cost(to_device<float>(scene, scene.kappa),
                                    to_device<float>(scene, solve<float>(solved).tau));
  };
  EXPECT_THAT(faults_of(scene), IsEmpty());
  EXPECT_THAT(faults_of(walled), testing::Not(IsEmpty()));
}

TEST_P(Faces, LongCellsLeaveModaWithinATenthOfTheExactDepth)
{
  Scene scene({32, 32, 320}, [](Triple /*cell*/) { return 0; });
  scene.spacing = {0.25, 0.25, 0.025};
  scene.options.tau_boundary = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] = std::exp(-std::pow(scene.radius(scene.cell(i)), 2));
  }
  std::vector<double> const tau = solve<float>(scene).tau;
  double errors = 0;
  double cells = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    if (double const share = std::erfc(scene.radius(scene.cell(i))); share > 0.05) {
      errors += std::abs(tau[i] / (share * std::sqrt(M_PI) / 2) - 1);
      ++cells;
    }
  }
  EXPECT_LT(errors / cells, 0.1);
}

MODA_FOR_EACH_KERNEL(Faces);

} // namespace
} // namespace testing_support

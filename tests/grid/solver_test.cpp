// The class as a host code uses it.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

namespace testing_support {
namespace {

using Kokkos::ALL;
using Kokkos::LayoutLeft;
using Solver = moda::GridSolver<float, 3>;
using testing::HasSubstr;

class HostCode : public EachKernelAndSeed {
protected:
  Solution expected = solve<float>(scene);
  Solver solver{{}, geometry_of(scene), scene.options};
  Kokkos::View<float***, Kokkos::LayoutRight> kappa = to_device<float>(scene, scene.kappa);
  Kokkos::View<float***, Kokkos::LayoutRight> tau = to_device<float>(scene, scene.kappa);
};
MODA_FOR_EACH_KERNEL_AND_SEED(HostCode, 100, 12);

TEST_P(HostCode, LayoutsGiveTheSameBitsInAnyMixAndOrder)
{
  auto const left_kappa = to_device<float, LayoutLeft>(scene, scene.kappa);
  auto const left_tau = to_device<float, LayoutLeft>(scene, scene.kappa);
  solver.solve(left_kappa, left_tau);
  EXPECT_TRUE(all_near(to_host(left_tau), expected.tau, 0));
  solver.solve(left_kappa, tau);
  EXPECT_TRUE(all_near(to_host(tau), expected.tau, 0));
  Kokkos::deep_copy(left_tau, 0.F);
  solver.integrate(kappa, left_tau);
  EXPECT_TRUE(all_near(to_host(left_tau), expected.tau, 0));
}

TEST_P(HostCode, GhostZonesAreNeitherReadNorWritten)
{
  Triple const ghosts{2, 1, 3};
  Scene const padded(plus(scene.extents, ghosts, 2), [&](Triple cell) {
    Triple const own = plus(cell, ghosts, -1);
    return scene.contains(own) && scene.cell(scene.place(own)) == own
               ? scene.kappa[scene.place(own)]
               : -1;
  });
  auto const inner = [&](auto const& view) {
    auto const range = [&](int axis) {
      return std::pair(ghosts[axis], ghosts[axis] + scene.extents[axis]);
    };
    return Kokkos::subview(view, range(0), range(1), range(2));
  };
  auto const whole = to_device<float>(padded, padded.kappa);
  solver.solve(inner(to_device<float>(padded, padded.kappa)), inner(whole));
  EXPECT_TRUE(all_near(to_host(inner(whole)), expected.tau, 0));
  auto const values = to_host(whole);
  EXPECT_EQ(std::count(values.begin(), values.end(), -1), padded.size() - scene.size());
}

TEST_P(HostCode, AMaskWithNoEntriesIsNoMask)
{
  moda::GridGeometry<3> geometry(scene.extents);
  Solver({}, geometry, scene.options).solve(kappa, tau);
  auto const without_mask = to_host(tau);
  geometry.escape_mask = Kokkos::View<std::uint8_t***>("moda::test::mask", 0, 0, 0);
  Solver({}, geometry, scene.options).solve(kappa, tau);
  EXPECT_TRUE(all_near(to_host(tau), without_mask, 0));
}

TEST_P(HostCode, KeptPathsServeAnotherOpacity)
{
  solver.find_paths(kappa);
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] = double(1 + i % 7);
  }
  solver.integrate(to_device<float>(scene, scene.kappa), tau);
  EXPECT_TRUE(all_near(to_host(tau), follow_steps(scene, expected.steps), 2e-5));
}

TEST_P(HostCode, ASolverForgetsItsLastField)
{
  solver.solve(to_device<float>(scene, std::vector(scene.kappa.rbegin(), scene.kappa.rend())), tau);
  solver.solve(kappa, tau);
  EXPECT_TRUE(all_near(to_host(tau), expected.tau, 0));
}

TEST_P(HostCode, ASolverGoesOnAfterARefusal)
{
  auto const bad = to_device<float>(scene, std::vector<double>(scene.size(), -1));
  EXPECT_THAT(refusal([&] { solver.solve(bad, tau); }), HasSubstr("negative"));
  solver.solve(kappa, tau);
  EXPECT_TRUE(all_near(to_host(tau), expected.tau, 0));
}

TEST_P(HostCode, APathEndsAtItsFirstEscapeCellAndSumsToTheDepth)
{
  solver.solve(kappa, tau);
  Triple const start{scene.extents[0] / 2, scene.extents[1] / 2, scene.extents[2] / 2};
  auto const path = solver.path(start);
  ASSERT_EQ(path.front(), start);
  EXPECT_TRUE(scene.escapes(path.back()));
  double sum = 0.01;
  for (std::size_t i = 1; i < path.size(); ++i) {
    EXPECT_FALSE(scene.escapes(path[i - 1]));
    Triple const step = expected.steps[scene.place(path[i - 1])];
    EXPECT_EQ(path[i], scene.cell(scene.place(plus(path[i - 1], step))));
    sum += cost(scene, path[i - 1], step);
  }
  EXPECT_NEAR(sum, expected.tau[scene.place(start)], 2e-5 * sum);
}

class Planes : public EachKernel {};
MODA_FOR_EACH_KERNEL(Planes);

TEST_P(Planes, APlaneOfAnyAxisIsSolvedIn2D)
{
  auto const opacity = [](Index i, Index j) {
    return 1.5 + std::sin(0.3 * double(i)) * std::cos(0.1 * double(j));
  };
  Scene flat({1, 40, 90}, [&](Triple c) { return opacity(c[1], c[2]); });
  flat.spacing = {2, 2, 1};
  flat.mirror[1] = true;
  Scene const stack({40, 90, 3}, [&](Triple c) { return opacity(c[0], c[1]); });
  auto const fields = to_device<double>(stack, stack.kappa);

  moda::GridGeometry<2> geometry({40, 90});
  geometry.spacing = {2, 1};
  geometry.mirror[0] = true;
  moda::GridSolver<double, 2> solver({}, geometry, with(flat, GetParam()).options);
  auto const tau = Kokkos::subview(fields, ALL, ALL, 2); // interleaved with kappa
  solver.solve(Kokkos::subview(fields, ALL, ALL, 0), tau);
  EXPECT_TRUE(all_near(to_host(tau), solve<double>(flat).tau, 0));
  auto const end = solver.path({10, 45}).back();
  EXPECT_TRUE(flat.escapes({0, end[0], end[1]}));
}

class Refusals : public EachKernel {
protected:
  Scene scene{{6, 7, 40}, [](Triple) { return 1; }};

  std::string message() const
  {
    return refusal([&] { solve<float>(scene); });
  }
};
MODA_FOR_EACH_KERNEL(Refusals);

TEST_P(Refusals, BadOpacitiesAreCountedAndTheFirstIsNamed)
{
  scene.kappa[scene.place({5, 6, 39})] = NAN;
  scene.kappa[scene.place({4, 0, 1})] = HUGE_VAL;
  scene.kappa[scene.place({2, 3, 4})] = -1;
  EXPECT_THAT(message(), HasSubstr("in 3 cells, first at index (2, 3, 4)"));
}

TEST_P(Refusals, ADepthThatOverflows)
{
  scene.kappa.assign(scene.size(), 3e38);
  for (auto const method : {moda::Method::moda, moda::Method::shortest, moda::Method::eikonal}) {
    scene.options.method = method;
    EXPECT_THAT(message(), HasSubstr("overflows single precision"));
  }
}

TEST_P(Refusals, NoEscapeCell)
{
  scene.layer = {0, 0, 0};
  EXPECT_THAT(message(), HasSubstr("no cell escapes"));
}

TEST_P(Refusals, BadGeometryAndOptions)
{
  scene.spacing[1] = 0;
  EXPECT_THAT(message(), HasSubstr("spacing must be positive"));
  scene.spacing[1] = 1e60;
  EXPECT_THAT(message(), HasSubstr("does not fit the precision"));
  scene.options.f_dec = NAN;
  EXPECT_THAT(message(), HasSubstr("f_dec"));
}

TEST_P(Refusals, CallsOutOfOrderAndWrongShapes)
{
  Solver solver({}, geometry_of(scene), with(scene, GetParam()).options);
  auto const kappa = to_device<float>(scene, scene.kappa);
  auto const tau = to_device<float>(scene, scene.kappa);
  EXPECT_THAT(refusal([&] { solver.integrate(kappa, tau); }), HasSubstr("no paths"));
  EXPECT_THAT(refusal([&] { solver.solve(kappa, kappa); }), HasSubstr("different arrays"));
  EXPECT_THAT(
      refusal([&] { solver.solve(kappa, Kokkos::subview(tau, std::pair(0, 5), ALL, ALL)); }),
      HasSubstr("tau has shape (5, 7, 40), but the grid has (6, 7, 40)"));
  solver.solve(kappa, tau);
  EXPECT_THAT(refusal([&] { solver.path({6, 0, 0}); }), HasSubstr("outside the grid"));
  Kokkos::deep_copy(kappa, -1.F);
  EXPECT_THAT(refusal([&] { solver.integrate(kappa, tau); }), HasSubstr("negative in 1680 cells"));
}

} // namespace
} // namespace testing_support

// A grid with mirrors, against the whole symmetric grid that it stands for.
#include "support/checks.hpp"
#include "support/conformance.hpp"
#include "support/reference.hpp"
#include "support/views.hpp"

#include <moda/verify/grid.hpp>

#include <algorithm>

namespace testing_support {
namespace {

using Flags = std::array<bool, 3>;

/// A lopsided cloud about the first cell, with a mirror on every axis.
Scene octant(Triple shape, Flags vertex_centred)
{
  Scene scene(shape, [](Triple c) {
    double const ripple = 0.1 * std::sin(double(c[0] + 2 * c[1] + 3 * c[2]));
    return std::exp(ripple - std::hypot(double(c[0]) / 4, double(c[1]) / 5, double(c[2]) / 7));
  });
  scene.spacing = {0.93, 1.0, 1.17};
  scene.mirror = {true, true, true};
  scene.vertex_centred = vertex_centred;
  return scene;
}

/// The cell of the unfolded grid that is the first one of the octant.
Triple first_cell(Scene const& part)
{
  Triple first = part.extents;
  for (int axis = 0; axis < 3; ++axis) {
    if (part.vertex_centred[axis]) {
      --first[axis]; // The cells on the plane are their own images.
    }
  }
  return first;
}

/// The symmetric grid that an octant stands for. It has no mirrors.
Scene unfolded(Scene const& part)
{
  Triple const first = first_cell(part);
  Triple const shape = plus(first, part.extents);
  Scene whole(shape, [&](Triple cell) {
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = std::max(cell[axis], shape[axis] - 1 - cell[axis]) - first[axis];
    }
    return part.kappa[part.place(cell)];
  });
  whole.spacing = part.spacing;
  whole.options = part.options;
  return whole;
}

class Mirrors : public EachKernel {
protected:
  std::vector<Scene> scenes{
      octant({14, 17, 37}, {true, true, true}), octant({14, 17, 37}, {true, false, true}),
      octant({14, 17, 37}, {false, true, false}), octant({1, 30, 70}, {true, true, true})};
};
MODA_FOR_EACH_KERNEL(Mirrors);

// The points of a shell are not symmetric, so a path of the whole grid may cross the plane. Every
// other cell sees the same samples in both grids, and must take the very same step.
TEST_P(Mirrors, GiveTheStepsOfTheWholeGrid)
{
  for (Scene const& part : scenes) {
    Scene const whole = unfolded(part);
    auto const unrepaired_part = follow_steps(part, searched_steps(part));
    auto const unrepaired_whole = follow_steps(whole, searched_steps(whole));
    auto const steps = solve<double>(part).steps;
    auto const whole_steps = solve<double>(whole).steps;
    Index compared = 0;
    for (Index i = 0; i < part.size(); ++i) {
      Index const twin = whole.place(plus(part.cell(i), first_cell(part)));
      bool const is_blocked = unrepaired_part[i] == HUGE_VAL || unrepaired_whole[twin] == HUGE_VAL;
      if (!is_blocked && part.contains(plus(part.cell(i), whole_steps[twin]))) {
        ASSERT_EQ(steps[i], whole_steps[twin]) << "cell " << i;
        ++compared;
      }
    }
    EXPECT_GT(compared, part.size() * 9 / 10);
  }
}

TEST_P(Mirrors, ThroughTheFirstCellsGiveTheLeastCostsOfTheWholeGrid)
{
  Scene const part = with(scenes.front(), moda::Method::relax26);
  Scene const whole = unfolded(part);
  auto const whole_tau = shortest_depths(whole);
  std::vector<double> expected(part.size());
  for (Index i = 0; i < part.size(); ++i) {
    expected[i] = whole_tau[whole.place(plus(part.cell(i), first_cell(part)))];
  }
  EXPECT_TRUE(all_near(solve<double>(part).tau, expected, 1e-12));
}

TEST_P(Mirrors, GiveTheEikonalDepthsOfTheWholeGridInsideACurvedSurface)
{
  for (Scene const& scene : scenes) {
    Scene part = with(scene, moda::Method::eikonal);
    Scene whole = unfolded(part);
    for (Scene* const grid : {&part, &whole}) {
      for (double const opacity : grid->kappa) {
        grid->mask.push_back(static_cast<std::uint8_t>(opacity < 0.07));
      }
    }
    auto const whole_tau = solve<double>(whole).tau;
    std::vector<double> expected(part.size());
    for (Index i = 0; i < part.size(); ++i) {
      expected[i] = whole_tau[whole.place(plus(part.cell(i), first_cell(part)))];
    }
    auto const tau = solve<double>(part).tau;
    EXPECT_TRUE(all_near(tau, expected, 1e-12));
    moda::verify::GridChecker<double, 3> const checker({}, geometry_of(part), part.options);
    EXPECT_THAT(
        checker.check_slopes(to_device<double>(part, part.kappa), to_device<double>(part, tau)),
        testing::IsEmpty());
  }
}

TEST_P(Mirrors, GiveTheDepthsOfTheSerialReference)
{
  for (Scene const& scene : scenes) {
    auto const expected = fill_least_cost(scene, follow_steps(scene, searched_steps(scene)));
    EXPECT_TRUE(all_near(solve<double>(scene).tau, expected, 1e-11));
  }
}

TEST_P(Mirrors, AreNeededForVertexCentredToMatter)
{
  Scene scene = scenes.front();
  Scene cell_centred = scene;
  cell_centred.vertex_centred = {};
  EXPECT_FALSE(solve<float>(scene).steps == solve<float>(cell_centred).steps);
  scene.mirror = {};
  cell_centred.mirror = {};
  EXPECT_TRUE(solve<float>(scene).steps == solve<float>(cell_centred).steps);
}

} // namespace
} // namespace testing_support

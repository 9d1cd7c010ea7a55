// Where the eikonal method ends its paths: at the faces of a box, and on a smoothed staircase.
#include "support/boxes.hpp"
#include "support/conformance.hpp"

namespace testing_support {
namespace {

/// Whether the cell touches a face of the escape cells, and no other face is nearer. A wide cell
/// may be nearer to a face that it does not touch.
bool touches_nearest_face(Scene const& scene, Triple cell)
{
  for (int side = 0; side < 6 && !scene.escapes(cell); ++side) {
    int const axis = side / 2;
    Triple next = cell;
    next[axis] += side % 2 == 0 ? -1 : 1;
    if (scene.contains(next) && scene.escapes(next)) {
      double const cost = scene.kappa[scene.place(cell)] * scene.spacing[axis] / 2;
      if (scene.options.tau_boundary + cost <= depth_to_nearest_face(scene, cell)) {
        return true;
      }
    }
  }
  return false;
}

class EikonalSurface : public EachKernel {};
MODA_FOR_EACH_KERNEL(EikonalSurface);

TEST_P(EikonalSurface, ACellAtAFaceAnEdgeOrACornerHasItsExactDepth)
{
  for (auto const& [name, scene] : boxes()) {
    auto const tau = solve<float>(scene).tau;
    for (Index i = 0; i < scene.size(); ++i) {
      if (touches_nearest_face(scene, scene.cell(i))) {
        double const exact = depth_to_nearest_face(scene, scene.cell(i));
        EXPECT_NEAR(tau[i], exact, 1e-6 * exact) << name << ", cell " << i;
      }
    }
  }
}

TEST_P(EikonalSurface, AWideCellTakesTheNearerOfTwoFaces)
{
  Scene scene = layered_box({1, 5, 40}, {1, 1, 1});
  scene.spacing = {1, 8, 1};
  auto const tau = solve<double>(scene).tau;
  for (Index k = 1; k < 39; ++k) {
    EXPECT_NEAR(tau[scene.place({0, 1, k})], depth_to_nearest_face(scene, {0, 1, k}), 1e-12) << k;
  }
}

TEST_P(EikonalSurface, ACellInAVacuumIsNoDeeperThanItsNeighbour)
{
  // The way out costs 1.00002 from one clear cell, and 1 from the other.
  Scene scene = layered_box({1, 5, 6}, {1, 1, 1});
  scene.options.tau_boundary = 0;
  scene.kappa.assign(scene.size(), 100);
  scene.kappa[scene.place({0, 2, 2})] = scene.kappa[scene.place({0, 2, 3})] = 0;
  scene.kappa[scene.place({0, 1, 2})] = 1.00002;
  scene.kappa[scene.place({0, 2, 4})] = 1;
  auto const tau = solve<double>(scene).tau;
  EXPECT_NEAR(tau[scene.place({0, 2, 2})], tau[scene.place({0, 2, 3})], 1e-12);
}

TEST_P(EikonalSurface, AStaircaseStandsForItsSlantedPlane)
{
  // The plane j + k = 10.5 runs midway between the last cells of matter and the first escape cells.
  // Their faces lie half a cell away, which is 41 % more.
  Scene scene = layered_box({1, 12, 12}, {0, 0, 0});
  scene.options.tau_boundary = 0;
  for (Index i = 0; i < scene.size(); ++i) {
    scene.mask.push_back(scene.cell(i)[1] + scene.cell(i)[2] > 10 ? 1 : 0);
  }
  double const exact = 2 * 0.5 / std::sqrt(2.0);
  EXPECT_NEAR(solve<double>(scene).tau[scene.place({0, 5, 5})], exact, 1e-3 * exact);
}

TEST_P(EikonalSurface, WidthsThatDifferByTheirRoundingCountAsEqual)
{
  // The staircase of a ball has flat terraces, which long cells would take for walls.
  Scene scene = layered_box({24, 24, 24}, {0, 0, 0});
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const cell = scene.cell(i);
    auto const from_centre = [&](int axis) { return static_cast<double>(cell[axis]) - 11.5; };
    scene.mask.push_back(std::hypot(from_centre(0), from_centre(1), from_centre(2)) > 10 ? 1 : 0);
  }
  scene.spacing = {1, 1, 1};
  auto const on_cubes = solve<double>(scene).tau;
  scene.spacing = {1, 1 + 1e-7, 1 - 1e-7};
  auto const tau = solve<double>(scene).tau;
  for (Index i = 0; i < scene.size(); ++i) {
    ASSERT_NEAR(tau[i], on_cubes[i], 1e-5 * on_cubes[i]) << "cell " << i;
  }
}

} // namespace
} // namespace testing_support

// The depth of a Gaussian ball on each kind of mesh, against its radial integral.
#include "support/mesh_scene.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace testing_support {
namespace {

using moda::Coordinate;
using moda::Method;

double separation(Point const& a, Point const& b)
{
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

/// The mean relative error, where the depth is above a twentieth of the largest.
double mean_error(std::vector<double> const& found, std::vector<double> const& exact)
{
  double const floor = *std::max_element(exact.begin(), exact.end()) / 20;
  double sum = 0;
  double count = 0;
  for (std::size_t n = 0; n < exact.size(); ++n) {
    if (exact[n] > floor) {
      sum += std::abs(found[n] / exact[n] - 1);
      ++count;
    }
  }
  return sum / count;
}

/// `radius` gives the proper distance of a cell from the middle of the ball.
double error_of(MeshScene scene, Method method,
                std::function<double(MeshCell const&)> const& radius)
{
  scene.options.method = method;
  scene.options.tau_boundary = 0;
  scene.kappa =
      scene.sampled([&](MeshCell const& cell) { return std::exp(-std::pow(radius(cell), 2)); });
  return mean_error(solve<double>(scene).tau, scene.sampled([&](MeshCell const& cell) {
    return std::sqrt(M_PI) / 2 * std::erfc(radius(cell));
  }));
}

/// A kind of mesh at a resolution of n, and the middle of the ball on it.
struct Kind {
  char const* name;
  MeshScene (*make)(Index n);
  Point middle;
};

MeshScene box(Index n)
{
  MeshScene scene;
  scene.geometry.faces.fill(even_faces(n, -4, 4));
  return scene;
}

MeshScene stretched(Index n)
{
  MeshScene scene;
  scene.geometry.faces.fill(faces_of(n, [](double u) { return 0.8 * std::sinh(4.7 * u - 2.35); }));
  return scene;
}

MeshScene spherical(Index n)
{
  MeshScene scene;
  scene.geometry.coordinates = {Coordinate::phi, Coordinate::theta, Coordinate::radius};
  scene.geometry.faces = {even_faces(n, 0, 2 * M_PI), even_faces(n / 2, 0, M_PI),
                          faces_of(n, [](double u) { return 0.02 * std::pow(250, u); })};
  return scene;
}

MeshScene cylindrical(Index n)
{
  MeshScene scene;
  scene.geometry.coordinates = {Coordinate::z, Coordinate::phi, Coordinate::cylindrical_radius};
  scene.geometry.faces = {even_faces(n, -4, 4), even_faces(n, -M_PI, M_PI),
                          even_faces(n / 2, 0, 4)};
  return scene;
}

MeshScene axisymmetric(Index n)
{
  MeshScene scene = spherical(n);
  scene.geometry.faces = {even_faces(1, 0, 2 * M_PI), even_faces(n, 0, M_PI), even_faces(n, 0, 5)};
  return scene;
}

/// Both borders between the levels cut through the part of the ball that counts.
MeshScene refined(Index n)
{
  MeshScene scene = box(n);
  scene.refine({n / 8, n / 8, n / 8}, [](int level, Point middle) {
    double const from_centre =
        std::max({std::abs(middle[0] - 0.5), std::abs(middle[1] - 0.5), std::abs(middle[2] - 0.5)});
    return level < 2 && from_centre < 0.1 / (1 << level);
  });
  return scene;
}

MeshScene refined_sphere(Index n)
{
  MeshScene scene = spherical(n);
  scene.refine({n / 4, n / 4, n / 8}, [](int level, Point middle) {
    return level == 0 && middle[0] < 0.5 && middle[2] > 0.5 && middle[2] < 0.75;
  });
  return scene;
}

MeshScene nested_points(Index n)
{
  MeshScene scene;
  double const half_cell = 4 / double(n);
  scene.geometry.faces.fill(even_faces(n + 1, -4 - half_cell, 4 + half_cell));
  scene.geometry.vertex_centred = true;
  auto const cube = [](int level, Index first, Index cells) {
    return moda::MeshBlock{level, {first, first, first},      {cells, cells, cells}, {},
                           {},    moda::MeshBlock::Cover::any};
  };
  scene.geometry.blocks = {cube(0, 0, n + 1), cube(1, 3 * n / 4, n / 2)};
  return scene;
}

class Ball : public testing::TestWithParam<Kind> {
protected:
  static double error(Method method, Index n)
  {
    return error_of(GetParam().make(n), method, [](MeshCell const& cell) {
      return separation(cell.position, GetParam().middle);
    });
  }
};

TEST_P(Ball, EikonalConvergesFasterThanFirstOrder)
{
  double const order = std::log2(error(Method::eikonal, 32) / error(Method::eikonal, 64));
  RecordProperty("order", std::to_string(order));
  EXPECT_GE(order, 1.3);
}

TEST_P(Ball, PathsAreWithinATenth)
{
  EXPECT_LT(error(Method::shortest, 48), 0.1);
  EXPECT_LT(error(Method::moda, 48), 0.1);
}

INSTANTIATE_TEST_SUITE_P(Meshes, Ball,
                         testing::Values(Kind{"stretched", stretched, {0.3, 0, -0.2}},
                                         Kind{"spherical", spherical, {0.6, 0.2, 0.4}},
                                         Kind{"cylindrical", cylindrical, {0.6, 0.2, 0.4}},
                                         Kind{"axisymmetric", axisymmetric, {0, 0, 0.7}},
                                         Kind{"refined", refined, {0.2, 0, -0.3}},
                                         Kind{"refined_sphere", refined_sphere, {0.6, 0.2, 0.4}},
                                         Kind{"nested_points", nested_points, {0.2, 0, -0.3}}),
                         [](auto const& test) { return test.param.name; });

TEST(Metric, OfSchwarzschildAddsLessThanAPercentToTheErrorOfFlatSpace)
{
  // In isotropic coordinates a length grows by psi^2, with psi = 1 + M / 2r.
  auto const radius = [](MeshCell const& cell) { return separation(cell.position, {}); };
  auto const psi_squared = [](double r) { return std::pow(1 + 0.25 / r, 2); };
  for (Method const method : {Method::moda, Method::shortest, Method::eikonal}) {
    MeshScene scene = box(48);
    double const flat_error = error_of(scene, method, radius);
    scene.options.method = method;
    scene.options.tau_boundary = 0;
    scene.kappa =
        scene.sampled([&](MeshCell const& cell) { return std::exp(-std::pow(radius(cell), 2)); });
    scene.metric = {scene.sampled(
        [&](MeshCell const& cell) { return std::pow(psi_squared(radius(cell)), 2); })};
    std::vector<double> const exact = scene.sampled([&](MeshCell const& cell) {
      constexpr int points = 200;
      double const step = std::log(7 / radius(cell)) / points;
      double depth = 0;
      for (int n = 0; n < points; ++n) {
        double const r = radius(cell) * std::exp((n + 0.5) * step);
        depth += std::exp(-r * r) * psi_squared(r) * r * step;
      }
      return depth;
    });
    EXPECT_LT(mean_error(solve<double>(scene).tau, exact), flat_error + 0.01);
  }
}

TEST(Metric, ThatShearsTheAxesGivesTheDepthsOfTheShearedBall)
{
  constexpr double shear[3][3] = {{1, 0.4, 0}, {0, 1.2, 0.3}, {0.2, 0, 1.1}};
  MeshScene scene = box(48);
  for (int i = 0; i < 3; ++i) {
    for (int j = i; j < 3; ++j) {
      double const value =
          shear[0][i] * shear[0][j] + shear[1][i] * shear[1][j] + shear[2][i] * shear[2][j];
      scene.metric.emplace_back(48 * 48 * 48, value);
    }
  }
  auto const radius = [&](MeshCell const& cell) {
    Point sheared{};
    for (int n = 0; n < 9; ++n) {
      sheared[n / 3] += shear[n / 3][n % 3] * cell.centre[n % 3];
    }
    return separation(sheared, {});
  };
  EXPECT_LT(error_of(scene, Method::shortest, radius), 0.05);
  EXPECT_LT(error_of(scene, Method::moda, radius), 0.07);
}

} // namespace
} // namespace testing_support

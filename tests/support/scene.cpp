#include "support/scene.hpp"

#include "support/views.hpp"

#include <cmath>
#include <random>
#include <utility>

namespace testing_support {

Scene::Scene(Triple shape, std::function<double(Triple)> const& opacity) : extents(shape)
{
  for (Index i = 0; i < size(); ++i) {
    kappa.push_back(opacity(cell(i)));
  }
}

Index Scene::place(Triple cell) const
{
  Index place = 0;
  for (int axis = 0; axis < 3; ++axis) {
    Index const extent = extents[axis];
    place =
        place * extent + (periodic[axis] ? (cell[axis] % extent + extent) % extent : cell[axis]);
  }
  return place;
}

bool Scene::contains(Triple cell) const
{
  for (int axis = 0; axis < 3; ++axis) {
    if (!periodic[axis] && (cell[axis] < 0 || cell[axis] >= extents[axis])) {
      return false;
    }
  }
  return true;
}

bool Scene::escapes(Triple cell) const
{
  for (int axis = 0; axis < 3; ++axis) {
    bool const low = cell[axis] < layer[axis] && !mirror[axis];
    bool const high = cell[axis] >= extents[axis] - layer[axis] && !mirror_high[axis];
    if ((extents[axis] > 1 || size() == 1) && !periodic[axis] && (low || high)) {
      return true;
    }
  }
  return !mask.empty() && mask[place(cell)] != 0;
}

double Scene::radius(Triple cell) const
{
  auto const from_middle = [&](int axis) {
    return static_cast<double>(2 * cell[axis] + 1 - extents[axis]) / 2 * spacing[axis];
  };
  return std::hypot(from_middle(0), from_middle(1), from_middle(2));
}

Scene random_scene(unsigned seed)
{
  std::mt19937 random(seed);
  auto const below = [&](int limit) { return static_cast<int>(random() % limit); };
  auto const unit = [&] { return static_cast<double>(random()) / 0x1p32; };

  // Rows shorter than a register, and longer than a word; more rows than a tile; flat grids.
  Triple const longest[] = {{9, 9, 9},    {12, 12, 150}, {40, 40, 9},
                            {1, 150, 90}, {24, 1, 70},   {24, 24, 40}};
  Triple shape = longest[seed % 6];
  for (Index& extent : shape) {
    extent -= below(static_cast<int>(seed % 6 == 0 ? extent : (extent + 2) / 3));
  }
  std::array<double, 3> const wave{0.4 * unit(), 0.4 * unit(), 0.2 * unit()};
  int const kind = below(5);
  Scene scene(shape, [&](Triple c) {
    double const smooth = std::sin(wave[0] * double(c[0]) + 1) +
                          std::sin(wave[1] * double(c[1]) + 2) +
                          std::sin(wave[2] * double(c[2]) + 3);
    double const values[] = {std::exp(smooth), std::exp(smooth + unit()),
                             std::pow(10, 30 * unit() - 15), std::max(0.0, smooth),
                             double(below(3))};
    return double{static_cast<float>(values[kind])};
  });
  bool const masked = below(3) == 0;
  for (int axis = 0; axis < 3; ++axis) {
    scene.spacing[axis] = seed % 4 == 0 ? 0.5 + 2 * unit() : 1;
    scene.mirror[axis] = below(4) == 0;
    scene.layer[axis] = masked ? below(2) : 1 + below(2);
  }
  if (masked) {
    scene.mask.resize(scene.size());
    for (int i = 0; i < 5; ++i) {
      scene.mask[below(static_cast<int>(scene.size()))] = 1 + below(255);
    }
  }
  scene.options.f_dec = 0.3 + 0.7 * unit();
  scene.options.samples = below(3) == 0 ? 6 + below(80) : 64;
  scene.options.max_radius = below(4) == 0 ? 1 + below(6) : 0;
  scene.options.paper = below(4) == 0;
  for (bool& flag : scene.vertex_centred) {
    flag = below(2) == 0;
  }
  // Without a mask, one high face stays open as the way out.
  bool has_way_out = masked;
  for (int axis = 0; axis < 3; ++axis) {
    if (shape[axis] > 1 && std::exchange(has_way_out, true)) {
      scene.mirror_high[axis] = below(4) == 0;
      scene.periodic[axis] = !scene.mirror[axis] && !scene.mirror_high[axis] && below(2) == 0;
    }
  }
  return scene;
}

void remove_ties(Scene& scene)
{
  bool const has_long_cells = scene.spacing[0] > 1.5;
  scene.spacing = {0.93, has_long_cells ? 0.21 : 1.0, 1.17};
  scene.options.samples = 64;
  for (Index i = 0; i < scene.size(); ++i) {
    scene.kappa[i] =
        (std::min(scene.kappa[i], 100.0) + 0.01) * (1 + 1e-3 * std::sin(double(i * i)));
  }
}

Scene smooth_scene(unsigned seed)
{
  std::mt19937 random(seed);
  auto const between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random()) / 0x1p32;
  };
  double const scale_height = between(7, 11);
  std::array<double, 3> const first{between(0, 10), between(0, 10), between(10, 40)};
  std::array<double, 3> const second{between(0, 10), between(35, 44), between(70, 100)};
  Scene scene({48, 44, 112}, [&](Triple c) {
    auto const peak = [&](std::array<double, 3> const& middle) {
      double const distance =
          std::hypot(double(c[0]) - middle[0], double(c[1]) - middle[1], double(c[2]) - middle[2]);
      return std::exp(-distance / scale_height);
    };
    return peak(first) + peak(second);
  });
  scene.spacing = {0.93, 1.0, 1.17};
  scene.options.f_dec = between(0.4, 0.6);
  scene.options.paper = seed % 3 == 2;
  return scene;
}

template <class Real>
Solution solve(Scene const& scene)
{
  auto const kappa = to_device<Real>(scene, scene.kappa);
  auto const tau = to_device<Real>(scene, std::vector<double>(scene.size(), NAN));
  moda::GridSolver<Real, 3> solver({}, geometry_of(scene), scene.options);
  solver.solve(kappa, tau);
  Solution solution{to_host(tau), {}, solver.statistics().blocked_cells};
  if (scene.options.method == moda::Method::eikonal) {
    return solution;
  }
  for (double const byte : to_host(solver.successors())) {
    auto const step = moda::successor_step<3>(static_cast<std::uint8_t>(byte));
    solution.steps.push_back({step[0], step[1], step[2]});
  }
  return solution;
}

template Solution solve<float>(Scene const&);
template Solution solve<double>(Scene const&);

} // namespace testing_support

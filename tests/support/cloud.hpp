// Particles in plain host arrays.
#pragma once

#include "support/views.hpp"

#include <moda/support/arrays.hpp>

#include <random>

namespace testing_support {

using Point = std::array<double, 3>;

inline double distance(Point const& a, Point const& b = {})
{
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

template <class Real, class Values>
moda::detail::Array<Real> list_on_device(Values const& values)
{
  return moda::detail::upload({}, "moda::test::list",
                              std::vector<Real>(values.begin(), values.end()));
}

template <class View>
auto downloaded(View const& view)
{
  auto const host = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, view);
  return std::vector<typename View::non_const_value_type>(host.data(), host.data() + host.size());
}

struct Cloud {
  std::vector<Point> positions;
  std::vector<double> kappa;
  moda::Options options;
  /// These two may be empty.
  std::vector<std::uint8_t> mask;
  std::vector<double> smoothing;
  moda::PeriodicAxes periodic{};

  int size() const { return static_cast<int>(positions.size()); }

  bool is_masked(int particle) const { return !mask.empty() && mask[particle] != 0; }

  void add(Point const& position, double opacity)
  {
    positions.push_back(position);
    kappa.push_back(opacity);
  }

  template <class Real>
  moda::Particles<Real> particles() const
  {
    Kokkos::View<Real**> const view("moda::test::positions", size(), 3);
    auto const host = Kokkos::create_mirror_view(view);
    for (int i = 0; i < 3 * size(); ++i) {
      host(i / 3, i % 3) = static_cast<Real>(positions[i / 3][i % 3]);
    }
    Kokkos::deep_copy(view, host);
    return {view, list_on_device<Real>(smoothing), list_on_device<std::uint8_t>(mask), periodic};
  }

  template <class Real>
  std::vector<double> solve(moda::TreeSolver<Real>& solver) const
  {
    auto const tau = list_on_device<Real>(std::vector<double>(size(), NAN));
    solver.solve(particles<Real>(), list_on_device<Real>(kappa), tau);
    return to_host(tau);
  }

  template <class Real = double>
  std::vector<double> depths() const
  {
    moda::TreeSolver<Real> solver({}, options);
    return solve(solver);
  }
};

/// Random points in the unit ball, with the opacity 1 - r^2.
inline Cloud ball(int count, unsigned seed = 1)
{
  std::mt19937 random(seed);
  auto const draw = [&] { return static_cast<double>(random()) / 0x1p31 - 1; };
  Cloud cloud;
  while (cloud.size() < count) {
    if (Point const p{draw(), draw(), draw()}; distance(p) < 1) {
      cloud.add(p, 1 - distance(p) * distance(p));
    }
  }
  cloud.options.tau_boundary = 0;
  return cloud;
}

/// The exact depth in that ball.
inline double ball_depth(double r) { return 2.0 / 3 - r + r * r * r / 3; }

/// A ball of radius 100 and opacity 1 on a lattice of spacing 10, or of spacing 1 within radius 20.
/// The tree then has long leaves that reach from that core to the surface. Each coordinate moves by
/// up to `jitter` spacings.
inline Cloud ball_with_fine_core(double jitter)
{
  std::mt19937 random(1);
  Cloud cloud;
  for (double const spacing : {1, 10}) {
    auto const coordinate = [&](int index) {
      return spacing * (index - 19.5 + jitter * (static_cast<double>(random()) / 0x1p31 - 1));
    };
    for (int n = 0; n < 40 * 40 * 40; ++n) {
      Point const p{coordinate(n / 40 / 40), coordinate(n / 40 % 40), coordinate(n % 40)};
      if (distance(p) < 100 && (distance(p) < 20) == (spacing == 1)) {
        cloud.add(p, 1);
      }
    }
  }
  cloud.options.tau_boundary = 0;
  return cloud;
}

/// Draws the count, arrangement, kind of opacity and options from the seed.
inline Cloud random_cloud(unsigned seed)
{
  std::mt19937 random(seed);
  auto const unit = [&] { return static_cast<double>(random()) / 0x1p32; };
  Cloud cloud = ball(1 + static_cast<int>(random() % (seed % 5 == 0 ? 20 : 3000)), seed);
  auto const kind = random() % 4;
  for (int i = 0; i < cloud.size(); ++i) {
    Point& p = cloud.positions[i];
    double const squeeze = std::pow(10, -5 * unit());
    Point const arrangements[] = {
        p,
        {p[0], 7, p[2]},
        {p[0], p[0], p[0]},
        {std::round(4 * p[0]), std::round(4 * p[1]), std::round(4 * p[2])},
        {squeeze * p[0], squeeze * p[1], squeeze * p[2]},
        {p[0] + 50 * (i % 2), p[1], p[2]}};
    p = arrangements[seed % 6];
    double const opacities[] = {cloud.kappa[i], unit(), std::pow(10, 30 * unit() - 15),
                                double(random() % 2)};
    cloud.kappa[i] = static_cast<float>(opacities[kind]);
  }
  cloud.options.leaf_size = 1 + static_cast<int>(random() % 16);
  cloud.options.tau_boundary = 0.01;
  cloud.options.f_dec = 0.3 + 0.7 * unit();
  cloud.options.paper = random() % 4 == 0;
  cloud.options.method = random() % 4 == 0 ? moda::Method::shortest : moda::Method::moda;
  return cloud;
}

} // namespace testing_support

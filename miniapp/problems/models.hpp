// The problems as functions of position. The tests lie in the box from -300 to 300, and the
// astrophysical models are in km.
#pragma once

#include "neutrinos.hpp"
#include "problems/remnants.hpp"
#include "problems/stars.hpp"
#include "report.hpp"

namespace miniapp {

inline constexpr double escape_radius = 249;

struct Model {
  Problem problem;
  int seed;
  double scale, tau_boundary;
  double half_box;
  Stars stars;
  /// If it has rows, it takes the place of the problem.
  moda::detail::Array<ProfileRow> profile;
  bool by_neutrinos;

  explicit Model(Settings const& s)
      : problem(s.problem), seed(s.seed), scale(s.scale), tau_boundary(s.options.tau_boundary),
        half_box(s.profile.empty() ? entry(problem).half_box : s.radius),
        stars(problem == Problem::white_dwarfs ? Stars::white_dwarfs() : Stars::collision()),
        profile(moda::detail::upload({}, "moda::app::profile", s.profile_rows)),
        by_neutrinos(!s.neutrinos.empty())
  {
  }

  KOKKOS_FUNCTION bool is_test() const
  {
    return profile.size() == 0 && problem < Problem::supernova;
  }
  KOKKOS_FUNCTION bool has_stars() const { return problem >= Problem::white_dwarfs; }
  bool has_exact_depth() const { return is_test() && problem <= Problem::test2; }

  KOKKOS_FUNCTION bool escapes(Position p) const
  {
    return !has_stars() && norm(p) >= (is_test() ? escape_radius : half_box);
  }

  /// `neutrinos` count only if the settings have any.
  KOKKOS_FUNCTION double opacity(Position p, Neutrinos neutrinos) const
  {
    if (is_test()) {
      return scale * test_opacity(p);
    }
    if (profile.size() != 0) {
      Matter const row = interpolated(norm(p));
      return scale * (by_neutrinos ? opacity_for(neutrinos, row.density, row.ye) : row.density);
    }
    Matter const matter = has_stars()                     ? Matter{stars.density(p), stars.ye}
                          : problem == Problem::supernova ? supernova(p)
                                                          : merger(p);
    return scale * 1e5 * opacity_for(neutrinos, matter.density, matter.ye);
  }

  /// The exact depth, or 0 where errors do not count. A large scale must not bring in the rim,
  /// where the relative error has no bound.
  KOKKOS_FUNCTION double counted_depth(Position p) const
  {
    double const depth = escapes(p) ? 0 : exact_depth(norm(p));
    return depth > (scale > 1 ? least_counted_depth : 0) ? tau_boundary + scale * depth : 0;
  }

private:
  /// Exponential between rows, constant inside the first, and a vacuum outside the last.
  KOKKOS_FUNCTION Matter interpolated(double r) const
  {
    int low = 0;
    int high = profile.extent_int(0) - 1;
    if (r <= profile(low).radius || r > profile(high).radius) {
      return {r <= profile(low).radius ? profile(low).value : 0, profile(low).ye};
    }
    while (high - low > 1) {
      int const middle = (low + high) / 2;
      (profile(middle).radius < r ? low : high) = middle;
    }
    ProfileRow const a = profile(low);
    ProfileRow const b = profile(high);
    double const t = (r - a.radius) / (b.radius - a.radius);
    return {a.value > 0 && b.value > 0 ? std::pow(a.value, 1 - t) * std::pow(b.value, t)
                                       : a.value + t * (b.value - a.value),
            a.ye + t * (b.ye - a.ye)};
  }
  KOKKOS_FUNCTION double test_opacity(Position p) const
  {
    double const r = norm(p);
    switch (problem) {
    case Problem::test1:
      return 5 * std::exp(-r / 30);
    case Problem::test2:
      return 5 * std::exp(-r * r / 8000) + 2 * std::exp(-(r - 150) * (r - 150) / 1000);
    case Problem::test3:
      return 120 * blob(p, 40, {35, 30, 25}) + 80 * blob(p, -40, {45, 15, 30});
    default:
      return 2 * std::exp(-r / 50 + 1.6 * noise(p, 40) + 0.8 * noise(p, 20) + 0.4 * noise(p, 10));
    }
  }

  /// The integral of the opacity from `r` out to the escape radius, for tests 1 and 2.
  KOKKOS_FUNCTION double exact_depth(double r) const
  {
    if (problem == Problem::test1) {
      return 150 * (std::exp(-r / 30) - std::exp(-escape_radius / 30));
    }
    return 5 * gaussian_integral(r, escape_radius, 8000) +
           2 * gaussian_integral(r - 150, escape_radius - 150, 1000);
  }

  static KOKKOS_FUNCTION double blob(Position p, double centre, Position width)
  {
    Position const d{(p.x - centre) / width.x, (p.y - centre) / width.y, (p.z - centre) / width.z};
    return std::exp(-(d.x * d.x + d.y * d.y + d.z * d.z));
  }

  /// Of exp(-x^2 / s).
  static KOKKOS_FUNCTION double gaussian_integral(double from, double to, double s)
  {
    constexpr double half_root_pi = 0.88622692545275801;
    double const width = std::sqrt(s);
    return half_root_pi * width * (std::erf(to / width) - std::erf(from / width));
  }

  /// Random values from -1 to 1 on a lattice, smoothly joined: the same field at any resolution.
  KOKKOS_FUNCTION double noise(Position p, int wavelength) const
  {
    double const place[3] = {p.x, p.y, p.z};
    double weight[3];
    std::uint64_t node = 0;
    for (int axis = 0; axis < 3; ++axis) {
      double const u = (place[axis] + half_box) / wavelength;
      auto const below = static_cast<int>(u);
      double const t = u - below;
      weight[axis] = t * t * (3 - 2 * t);
      node |= static_cast<std::uint64_t>(below) << (8 * axis);
    }
    node |= static_cast<std::uint64_t>(wavelength) << 24 | static_cast<std::uint64_t>(seed) << 32;
    double sum = 0;
    for (int corner = 0; corner < 8; ++corner) {
      double share = 1;
      std::uint64_t key = node;
      for (int axis = 0; axis < 3; ++axis) {
        std::uint64_t const high = (corner >> axis) & 1;
        share *= high != 0 ? weight[axis] : 1 - weight[axis];
        key += high << (8 * axis);
      }
      sum += share * 0x1p-63 * static_cast<double>(static_cast<std::int64_t>(mixed(key)));
    }
    return sum;
  }
};

} // namespace miniapp

// The problems as functions of position. The tests lie in the box from -300 to 300, and the
// astrophysical models are in km.
#pragma once

#include "neutrinos.hpp"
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
  Neutrinos neutrinos;

  explicit Model(Settings const& s)
      : problem(s.problem), seed(s.seed), scale(s.scale), tau_boundary(s.options.tau_boundary),
        half_box(problem == Problem::white_dwarfs ? 1e5 : problem == Problem::collision ? 620 : 300),
        stars(problem == Problem::white_dwarfs ? Stars::white_dwarfs() : Stars::collision())
  {
  }

  KOKKOS_FUNCTION bool has_stars() const
  {
    return problem == Problem::white_dwarfs || problem == Problem::collision;
  }

  KOKKOS_FUNCTION bool escapes(Position p) const { return !has_stars() && norm(p) >= escape_radius; }

  bool has_exact_depth() const { return problem == Problem::test1 || problem == Problem::test2; }

  KOKKOS_FUNCTION double opacity(Position p) const
  {
    return scale * (has_stars() ? 1e5 * neutrinos.opacity(stars.density(p), stars.ye) : test_opacity(p));
  }

  /// The exact depth, or 0 where errors do not count. A large scale must not bring in the rim, where
  /// the relative error has no bound.
  KOKKOS_FUNCTION double counted_depth(Position p) const
  {
    double const depth = escapes(p) ? 0 : exact_depth(norm(p));
    return depth > (scale > 1 ? least_counted_depth : 0) ? tau_boundary + scale * depth : 0;
  }

private:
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

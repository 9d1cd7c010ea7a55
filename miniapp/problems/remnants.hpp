// Analytic models of a supernova and of a merger's remnant. Their numbers follow the radial
// profiles of published simulations, but they are no simulations. Lengths are in km.
#pragma once

#include "problems/position.hpp"

namespace miniapp {

struct Matter {
  /// In g/cm^3.
  double density;
  double ye;
};

/// A core 100 ms after bounce, symmetric about the y axis. Plumes rise between the cooling layer
/// and a stalled, sloshing shock, outside which thin gas falls in.
KOKKOS_INLINE_FUNCTION Matter supernova(Position p)
{
  double const r = moda::detail::max(norm(p), 1e-3);
  double const cosine = p.y / r;
  double const shock = 165 * (1 + 0.12 * cosine + 0.12 * cosine * cosine);
  if (r > shock) {
    return {1.25e8 * std::pow(194 / r, 1.5), 0.5};
  }
  double const angle = std::acos(cosine);
  double const height = moda::detail::max((r - 70) / (shock - 70), 0.0);
  double const plumes =
      std::sin(pi * height) * std::cos(11 * angle + 1.5 * std::sin(3 * angle) + 2 * height);
  return {4e14 / (1 + std::pow(r / 8.5, 4.2)) * std::exp(0.8 * plumes),
          0.13 + 0.12 * std::exp(-r * r / 200) + 0.35 * (r / shock) * (r / shock)};
}

/// A spinning neutron star in a flared disc with two arms, and a nearly empty funnel along z.
KOKKOS_INLINE_FUNCTION Matter merger(Position p)
{
  double const radius = std::sqrt(p.x * p.x + p.y * p.y);
  double const star = 7.3e14 * moda::detail::max(1 - radius * radius / 160 - p.z * p.z / 77, 0.0);
  double const thickness = 2.5 + 0.3 * radius;
  double const arms =
      1 + 0.4 * radius / (radius + 20) * std::cos(2 * std::atan2(p.y, p.x) - radius / 10);
  double const disc = (3.5e13 * std::exp(-radius / 8) + 3e12 * std::exp(-radius / 19)) * arms *
                      std::exp(-p.z * p.z / (2 * thickness * thickness));
  double const spread = 1 + squared(p) / 100;
  double const density = star + disc + 4e9 / (spread * spread);
  return {density, 0.06 + 0.46 / (1 + std::sqrt(density / 4e9))};
}

} // namespace miniapp

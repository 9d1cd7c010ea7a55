// Neutrino opacities of free nucleons, without blocking.
#pragma once

#include <Kokkos_Macros.hpp>

#include <cmath>

namespace miniapp {

enum class Species { electron, electron_anti, heavy };

struct Neutrinos {
  /// In MeV.
  double energy = 54;
  Species species = Species::electron;
  /// The opacity for thermal equilibrium, in place of the total.
  bool effective = false;

  /// In 1/cm, from g/cm^3.
  KOKKOS_INLINE_FUNCTION double opacity(double density, double ye) const
  {
    double const targets = species == Species::electron ? 1 - ye : species == Species::heavy ? 0 : ye;
    double const absorption = 5.62e-20 * targets;
    double const total = 1.015e-20 + absorption;
    return density * energy * energy * (effective ? std::sqrt(absorption * total) : total);
  }
};

} // namespace miniapp

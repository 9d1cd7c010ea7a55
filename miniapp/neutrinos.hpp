// Neutrino opacities of free nucleons, without blocking.
#pragma once

#include "settings.hpp"

#include <Kokkos_Macros.hpp>

#include <cmath>

namespace miniapp {

/// In 1/cm, from g/cm^3.
KOKKOS_INLINE_FUNCTION double opacity_for(Neutrinos neutrinos, double density, double ye)
{
  double const targets = neutrinos.species == Species::electron ? 1 - ye
                         : neutrinos.species == Species::heavy  ? 0
                                                                : ye;
  double const absorption = 5.62e-20 * targets;
  double const total = 1.015e-20 + absorption;
  return density * neutrinos.energy * neutrinos.energy *
         (neutrinos.effective ? std::sqrt(absorption * total) : total);
}

} // namespace miniapp

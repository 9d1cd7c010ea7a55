// From the density of a file to the opacities of its neutrinos.
#pragma once

#include "cases/common/conversions.hpp"
#include "cases/common/views.hpp"

namespace miniapp {

/// Converts an electron fraction. With --fill it may be missing where the density is. Anywhere
/// else, the solver refuses its NaN.
inline auto to_ye(Request const& request)
{
  return [may_be_missing = request.fill.has_value()](double value) {
    return may_be_missing && std::isnan(value) ? Converted{value, nullptr} : to_fraction(value);
  };
}

/// Turns the density in the first bin into the opacities of all bins, which lie one after another
/// with `count` values each. `ye` may be null.
template <class Real>
void make_neutrino_bins(Request const& request, Real const* ye, Real* kappa, Index count)
{
  double const uniform_ye = request.ye.value_or(0);
  // The first bin must come last, since its opacity takes the place of the density.
  for (auto bin = static_cast<Index>(request.neutrinos.size()) - 1; bin >= 0; --bin) {
    Neutrinos const neutrinos = request.neutrinos[bin];
    Kokkos::parallel_for(
        "moda::app::neutrino_opacity", support::Range(0, count), KOKKOS_LAMBDA(Index n) {
          double const density = kappa[n];
          double const own_ye = ye != nullptr && density > 0 ? ye[n] : uniform_ye;
          kappa[bin * count + n] =
              static_cast<Real>(moda::physics::opacity(neutrinos, density, own_ye));
        });
  }
  moda::ExecutionSpace().fence(); // The caller may now drop `ye`.
}

} // namespace miniapp

// Particles with their opacities. Every rank holds all of them.
#pragma once

#include "cases/common/views.hpp"

#include <moda/tree/particles.hpp>

namespace miniapp {

/// The indices are the particle and the axis.
template <class Real>
using Positions = Kokkos::View<Real**, Kokkos::LayoutRight, moda::MemorySpace>;

/// The indices are the energy bin and the particle.
template <class Real>
using ParticleBins = Kokkos::View<Real**, Kokkos::LayoutRight, moda::MemorySpace>;

template <class Real>
Array<Real> bin_of(ParticleBins<Real> const& bins, int bin)
{
  return Array<Real>(bins.data() + bin * bins.extent(1), bins.extent(1));
}

template <class Real>
struct ParticleFields {
  Positions<Real> positions;
  /// The smoothing lengths and the mask of escape particles may be empty.
  Array<Real> h;
  Array<std::uint8_t> mask;
  ParticleBins<Real> kappa;
  /// The faces are in the coordinates of `positions`.
  moda::PeriodicAxes periodic;

  moda::Particles<Real> particles() const { return {positions, h, mask, periodic}; }
};

} // namespace miniapp

// Particles with an opacity, ready to be solved.
#pragma once

#include "basics.hpp"

#include <moda/core/detail/portability.hpp>
#include <moda/tree/particles.hpp>

namespace miniapp {

using moda::detail::Array;

template <class Real>
using Positions = Kokkos::View<Real**, Kokkos::LayoutRight, moda::MemorySpace>;

template <class Real>
struct ParticleCase {
  Positions<Real> positions;
  /// `h` and `mask` may be empty.
  Array<Real> h, kappa;
  Array<std::uint8_t> mask;

  moda::Particles<Real> particles() const { return {positions, h, mask}; }
};

template <class View>
auto on_host(View const& view)
{
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{}, view);
}

} // namespace miniapp

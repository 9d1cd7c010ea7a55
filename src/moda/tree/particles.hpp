#pragma once

#include <moda/core/views.hpp>

#include <array>
#include <optional>

namespace moda {

/// One value a particle. Views of one axis, and columns of larger ones, convert without a copy.
template <class T>
using ParticleView = Kokkos::View<T*, Kokkos::LayoutStride, MemorySpace>;

inline constexpr Index most_particles = Index{1} << 30;

/// An axis on which the faces at `low` and at `low + length` are joined.
struct PeriodicAxis {
  double low = 0, length = 0;
};

/// The axes x, y and z. One that has no value is open.
using PeriodicAxes = std::array<std::optional<PeriodicAxis>, 3>;

/// A set of particles. An axis along which none of them differs is absent, so particles in the
/// plane z = 0 are a 2D problem.
template <class Real>
struct Particles {
  /// The first index is the particle, and the second is one of 2 or 3 axes.
  Kokkos::View<Real const**, Kokkos::LayoutStride, MemorySpace> positions;
  /// These set the radii of the search. If the View is empty, the neighbours' distances do.
  ParticleView<Real const> smoothing_lengths;
  /// Particles escape where this is not zero. It may be empty, since the surface always escapes.
  ParticleView<std::uint8_t const> escape_mask;
  /// Positions outside a periodic axis's faces are wrapped. If no axis is open, paths can end only
  /// at the mask or at a void.
  PeriodicAxes periodic{};
};

/// A step to a leaf, or out. It costs `own_length` times the opacity at its start, plus
/// `next_length` times the mean opacity of that leaf.
template <class Real>
struct TreeStep {
  static constexpr int out = -1;

  int leaf;
  Real own_length, next_length;
};

/// The paths that a tree solver keeps, valid until it builds or finds them again. With the method
/// `shortest` they go from particle to particle, so each particle is a leaf of its own in them.
template <class Real>
struct TreePaths {
  template <class T>
  using List = Kokkos::View<T const*, MemorySpace>;

  /// The particles, leaf by leaf. Leaf i holds the places from `starts(i)` up to `starts(i + 1)`.
  List<int> order, starts;
  List<TreeStep<Real>> leaf_steps;
  /// The step of the particle at each place in `order`.
  List<TreeStep<Real>> particle_steps;
  /// As `starts`, for the leaves of the tree itself. The two differ only with `shortest`.
  List<int> tree_starts = starts;
};

} // namespace moda

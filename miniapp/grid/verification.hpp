// Checks that hold for any grid and opacity. Each returns what it found wrong.
#pragma once

#include "grid/case.hpp"

namespace miniapp {

template <class Real>
struct GridResult {
  GridCase<Real> grid;
  Field<Real> tau;
  moda::Options options;

  /// Every depth is finite and at least that of the boundary, which the escape cells hold.
  Faults check_depths() const;

  /// Every other cell holds its successor's depth plus the step, and every chain escapes.
  Faults check_chains(moda::GridView<std::uint8_t const, 3> const& successors) const;

  /// In up to a few thousand cells, tau is the least depth along the straight rays.
  Faults check_rays() const;

  /// Depends on every bit of tau and on its place, but not on the order of the sum.
  std::uint64_t checksum() const;

  double deepest() const;

  /// The depth that half the box would have if it were as opaque as the most opaque escape cell.
  double depth_of_edges() const;
};

} // namespace miniapp

// Checks that hold for any grid and opacity. Each returns what it found wrong on any rank.
#pragma once

#include "grid/case.hpp"

namespace miniapp {

using Successors = moda::GridView<std::uint8_t const, 3>;

/// One bin.
template <class Real>
struct GridResult {
  GridFrame grid;
  Field<Real> kappa, tau;
  moda::Options options;
  World world;

  /// Every depth is finite and at least that of the boundary, which the escape cells hold.
  Faults check_depths() const;

  /// Every other cell holds its successor's depth plus the step, and every chain escapes.
  Faults check_chains(Successors const& successors,
                      std::function<void(Field<std::uint8_t> const&)> const& fill_halo = {}) const;

  /// In a sample of the cells, none of the method's steps would give a lower depth.
  Faults check_no_cheaper_step() const;

  /// The upwind slope of tau is the opacity, as nearly as the eikonal's correction allows.
  Faults check_slopes() const;

  /// In a sample of the cells, tau is the least depth along the straight rays.
  Faults check_rays() const;
};

/// Of this rank's cells. It depends on every bit of tau and on its place, but not on the order of
/// the sum.
template <class Real>
std::uint64_t checksum_of(GridFrame const& grid, Bins<Real> const& tau, int first_bin);

} // namespace miniapp

// The least depths on a grid of half the resolution. They cost an eighth of the real ones, and show
// a path on the fine grid which way to go.
#pragma once

#include "cases/grid/fields.hpp"

#include <moda/grid/solver.hpp>

namespace miniapp {

inline std::array<Index, 3> halved(std::array<Index, 3> extents)
{
  for (Index& extent : extents) {
    extent = (extent + 1) / 2;
  }
  return extents;
}

/// Gives the coarse depth at the centre of any fine cell, by linear interpolation.
template <class Real>
struct CoarseDepths {
  Field<Real> tau;

  KOKKOS_FUNCTION Real operator()(Cell fine) const
  {
    // A fine centre lies a quarter of the way from that of its own coarse cell to the next one.
    Cell const own = fine / Cell{2, 2, 2};
    Cell const next{neighbour(fine.i, 0), neighbour(fine.j, 1), neighbour(fine.k, 2)};
    auto const mix = [](Real near, Real far) { return near + (far - near) / 4; };
    auto const in_row = [&](int i, int j) { return mix(tau(i, j, own.k), tau(i, j, next.k)); };
    auto const in_plane = [&](int i) { return mix(in_row(i, own.j), in_row(i, next.j)); };
    return mix(in_plane(own.i), in_plane(next.i));
  }

  KOKKOS_FUNCTION int neighbour(int fine, int axis) const
  {
    int const way = fine % 2 == 0 ? -1 : 1;
    return support::clamp(fine / 2 + way, 0, tau.extent_int(axis) - 1);
  }
};

/// A coarse cell takes the mean opacity of its fine ones, which keeps the depth of a thin sheet,
/// and escapes if any of them does.
template <class Real>
void coarsen(GridBlock const& fine, Field<Real> const& kappa, double least_opacity,
             GridBlock const& coarse, Field<Real> const& coarse_kappa)
{
  support::EscapeTest const escapes = fine.escape_test();
  Cell const size = fine.whole_size();
  Field<std::uint8_t> const mask = coarse.mask;
  support::for_each_in(
      "moda::app::coarsen", coarse.own_cells(), KOKKOS_LAMBDA(Cell cell) {
        double sum = 0;
        int count = 0;
        bool any_escapes = false;
        for (int child = 0; child < 8; ++child) {
          Cell const part = 2 * cell + Cell{child / 4, child / 2 % 2, child % 2};
          if (contains(size, part)) {
            sum += at(kappa, part);
            ++count;
            any_escapes = any_escapes || escapes(part);
          }
        }
        at(coarse_kappa, cell) = static_cast<Real>(support::max(sum / count, least_opacity));
        at(mask, cell) = static_cast<std::uint8_t>(any_escapes);
      });
}

/// `fine` is the whole grid, and `options` are those of `shortest`.
template <class Real>
CoarseDepths<Real> solve_coarsely(GridBlock const& fine, moda::Options const& options,
                                  Field<Real> const& kappa)
{
  moda::GridGeometry<3> geometry(halved(fine.geometry.extents));
  geometry.escape_layer.fill(0);
  double longest_side = 0;
  for (int axis = 0; axis < 3; ++axis) {
    geometry.spacing[axis] = 2 * fine.geometry.spacing[axis];
    longest_side = std::max(longest_side,
                            static_cast<double>(geometry.extents[axis]) * geometry.spacing[axis]);
  }
  GridBlock coarse(geometry);
  coarse.make_mask();
  Field<Real> const coarse_kappa = coarse.make_field<Real>("moda::app::coarse_kappa");
  // The depth must fall along the way out of a vacuum too, so that gets a faint opacity.
  constexpr double depth_across_vacuum = 0.01;
  coarsen(fine, kappa, depth_across_vacuum / longest_side, coarse, coarse_kappa);

  CoarseDepths<Real> depths{coarse.make_field<Real>("moda::app::coarse_tau")};
  moda::GridSolver<Real, 3>({}, coarse.geometry, options).solve(coarse_kappa, depths.tau);
  return depths;
}

} // namespace miniapp

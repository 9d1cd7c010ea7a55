// The least depths on a grid of half the resolution. They cost an eighth of the real ones, and show
// a path on the fine grid which way to go.
#pragma once

#include "cases/grid/fine_structure.hpp"
#include "cases/grid/window.hpp"

#include <moda/grid/solver.hpp>

namespace miniapp {

inline std::array<Index, 3> halved(std::array<Index, 3> extents)
{
  for (Index& extent : extents) {
    extent = (extent + 1) / 2;
  }
  return extents;
}

/// Along one axis, the centre of a fine cell lies a quarter of the way from that of its own coarse
/// cell to that of the next one.
struct CoarsePair {
  int own, next;

  /// `fine` must not be negative.
  KOKKOS_FUNCTION explicit CoarsePair(int fine)
      : own(fine / 2), next(fine % 2 == 0 ? own - 1 : own + 1)
  {
  }

  template <class ValueAt>
  KOKKOS_FORCEINLINE_FUNCTION auto interpolate(ValueAt const& value_at) const
  {
    auto const near = value_at(own);
    return near + (value_at(next) - near) / 4;
  }
};

/// Gives the coarse depth at the centre of any fine cell, by linear interpolation.
template <class Real>
struct CoarseDepths {
  Field<Real> tau;
  /// Whether the coarse grid has lost a wall or a gap, so that its depths may be a false guide.
  bool blurs_walls_or_gaps;

  KOKKOS_FORCEINLINE_FUNCTION Real of_coarse_cell(int i, int j, int k) const
  {
    return tau(index_within(tau, 0, i), index_within(tau, 1, j), index_within(tau, 2, k));
  }

  KOKKOS_FUNCTION Real operator()(Cell fine) const
  {
    return CoarsePair(fine.k).interpolate([&](int k) {
      return CoarsePair(fine.j).interpolate([&](int j) {
        return CoarsePair(fine.i).interpolate([&](int i) { return of_coarse_cell(i, j, k); });
      });
    });
  }
};

/// A window lies among 4³ coarse cells. Interpolating along one axis after the other takes a third
/// of the work of interpolating each value by itself.
template <class Real>
KOKKOS_FUNCTION void fill_window(CoarseDepths<Real> const& coarse, Cell centre, int reach,
                                 Window<Real>& window)
{
  // `first` is the lowest of those coarse cells. They reach two cells each way from the coarse
  // corner that is nearest to `centre`. `local_centre` counts fine cells from the start of `first`.
  Cell const nearest_corner = divide_up(centre, Cell{2, 2, 2});
  Cell const first = nearest_corner - Cell{2, 2, 2};
  Cell const local_centre = centre - 2 * first;
  for (int i = -reach; i <= reach; ++i) {
    Real plane[4][4];
    for (int y = 0; y < 4; ++y) {
      for (int z = 0; z < 4; ++z) {
        plane[y][z] = CoarsePair(local_centre.i + i).interpolate([&](int x) {
          return coarse.of_coarse_cell(first.i + x, first.j + y, first.k + z);
        });
      }
    }
    for (int j = -2; j <= 2; ++j) {
      Real row[4];
      for (int z = 0; z < 4; ++z) {
        row[z] = CoarsePair(local_centre.j + j).interpolate([&](int y) { return plane[y][z]; });
      }
      for (int k = -2; k <= 2; ++k) {
        window[support::number_of_offset({i, j, k})] =
            CoarsePair(local_centre.k + k).interpolate([&](int z) { return row[z]; });
      }
    }
  }
}

/// The last fine cell of a coarse one. At the end of an odd axis it is also the first.
KOKKOS_FORCEINLINE_FUNCTION Cell last_part_of(Cell coarse_cell, Cell fine_size)
{
  Cell const last = 2 * coarse_cell + Cell{1, 1, 1};
  return {support::min(last.i, fine_size.i - 1), support::min(last.j, fine_size.j - 1),
          support::min(last.k, fine_size.k - 1)};
}

/// A coarse cell escapes if any of its fine ones does.
inline void coarsen_mask(GridBlock const& fine, GridBlock const& coarse)
{
  support::EscapeTest const escapes = fine.escape_test();
  Cell const size = fine.whole_size();
  Field<std::uint8_t> const mask = coarse.mask;
  support::for_each_in(
      "moda::app::coarsen_mask", coarse.own_cells(), KOKKOS_LAMBDA(Cell cell) {
        Cell const first = 2 * cell;
        Cell const last = last_part_of(cell, size);
        auto const in_row = [&](int i, int j) {
          return escapes({i, j, first.k}) || escapes({i, j, last.k});
        };
        if (in_row(first.i, first.j) || in_row(first.i, last.j) || in_row(last.i, first.j) ||
            in_row(last.i, last.j)) {
          at(mask, cell) = 1;
        }
      });
}

/// A coarse cell takes the mean opacity of its fine ones, which keeps the depth of a thin sheet.
/// Returns whether that blurs a wall or a gap.
template <class Real>
bool coarsen_opacity(Field<Real> const& kappa, WallsAndGaps<Real> const& walls_and_gaps,
                     Real least_opacity, GridBlock const& coarse, Field<Real> const& coarse_kappa)
{
  Field<std::uint8_t> const mask = coarse.mask;
  Array<int> const blurs("moda::app::coarse_blurs", 1);
  support::for_each_in(
      "moda::app::coarsen_opacity", coarse.own_cells(), KOKKOS_LAMBDA(Cell cell) {
        Cell const first = 2 * cell;
        Cell const last = last_part_of(cell, walls_and_gaps.size);
        Real mean = 0;
        Real clearest = at(kappa, first);
        for (int const i : {first.i, last.i}) {
          for (int const j : {first.j, last.j}) {
            Real const left = kappa(i, j, first.k);
            Real const right = kappa(i, j, last.k);
            mean += left / 8 + right / 8;
            clearest = support::min(support::min(left, right), clearest);
          }
        }
        at(coarse_kappa, cell) = support::max(mean, least_opacity);

        // One of the eight cells would be this opaque if the other seven were all the clearest. In
        // a smooth field even that is too little for a wall, which spares the search for one.
        double const most_opaque = 8.0 * mean - 7.0 * clearest;
        if (walls_and_gaps.is_far_above(most_opaque, clearest) && at(mask, cell) == 0 &&
            walls_and_gaps.has_any_in({first, last - first + Cell{1, 1, 1}})) {
          support::relaxed_store(blurs(0), 1);
        }
      });
  return on_host(blurs)(0) != 0;
}

/// `fine` is the whole grid, and `options` are those of `shortest`.
template <class Real>
CoarseDepths<Real> solve_coarsely(GridBlock const& fine, moda::Options const& options,
                                  Field<Real> const& kappa,
                                  WallsAndGaps<Real> const& walls_and_gaps)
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
  coarsen_mask(fine, coarse);
  Field<Real> const coarse_kappa = coarse.make_field<Real>("moda::app::coarse_kappa");
  // The depth must fall along the way out of a vacuum too, so that gets a faint opacity.
  constexpr double depth_across_vacuum = 0.01;
  auto const faint = static_cast<Real>(depth_across_vacuum / longest_side);
  bool const blurs = coarsen_opacity(kappa, walls_and_gaps, faint, coarse, coarse_kappa);

  CoarseDepths<Real> depths{coarse.make_field<Real>("moda::app::coarse_tau"), blurs};
  moda::GridSolver<Real, 3>({}, coarse.geometry, options).solve(coarse_kappa, depths.tau);
  return depths;
}

} // namespace miniapp

// Stage 2, successor selection: which neighbour does each cell's path go to next?
//
// The first shell with a hit gives the way out. Eq. (8) of Perego et al. (2014) takes the mean of
// the unit vectors y_j toward its samples z_j, here weighted by their mean free paths:
//
//     v = sum_j y_j / kappa(z_j).
//
// The successor is the neighbour, up to two cells away, that lies most nearly along v. The step to
// it is stored as a code of one byte. A cell that finds no way out is left to the repair.
#pragma once

#include <moda/grid/stages/shell_search.hpp>

namespace moda::detail {

/// Where samples tie for the clearest, each adds about a unit vector to the scaled mean. If the sum
/// is shorter than this share of their number, they lie on opposite sides, as around a thin sheet.
/// What is left of the mean is then the noise of the sampling.
inline constexpr double least_agreement = 0.25;

/// Long cells allow twice the angle between the mean and the clearest sample. That sample is often
/// just the one that rounding has moved furthest out, and the steps of long cells lie so far apart
/// that a wrong turn costs much.
inline double cos_limit_of_long_cells(double cos_limit)
{
  return cos_limit < 0 ? -1 : 2 * cos_limit * cos_limit - 1;
}

namespace plain {

/// The direction in space that the samples of one shell give, or zero if they give none.
template <class Grid, class Real>
KOKKOS_INLINE_FUNCTION Vec<Real> way_out(Grid const& grid, Shells<Real> const& shells, Shell shell,
                                         typename Grid::Depth const& free_path,
                                         typename Grid::Cell cell, Real cos_limit)
{
  Vec<Real> sum{};
  Real longest = 0;
  int clearest_sample = 0;
  int clearest_count = 0;
  for_each_sample(grid, shells, shell, free_path, cell, [&](int sample, Real weight) {
    // Several points j of the sphere may round to one sample, and `point_sum` holds all their y_j.
    sum = multiply_add(weight, shells.samples(sample).point_sum, sum);
    if (weight >= longest) {
      clearest_count = weight > longest ? 1 : clearest_count + 1;
      clearest_sample = sample;
      longest = weight;
    }
  });
  // The y_j sum to about zero, so a mean free path that all samples share drops out of the sum. On
  // this scale the clearest sample adds about a unit vector, and no square below overflows.
  Vec<Real> const mean = (1 / (longest - at(free_path, cell))) * sum;

  // Escape cells, a vacuum or a density floor tie for the clearest. To pick one would bias the
  // paths.
  if (clearest_count > 1) {
    Real const least_length = static_cast<Real>(least_agreement * clearest_count);
    return squared(mean) < least_length * least_length ? Vec<Real>{} : mean;
  }
  // Between two ways out the mean points along neither, and the clearest sample is the better
  // guide. But one in a coarser leaf may be the clearest only because that leaf's centre lies far
  // beyond the shell.
  Vec<Real> const clearest = shells.samples(clearest_sample).direction;
  bool const agree = signed_square(dot(mean, clearest)) >= signed_square(cos_limit) * squared(mean);
  if (agree || lies_in_coarser_leaf(grid, shells, shell, cell, clearest_sample)) {
    return mean;
  }
  return clearest;
}

/// Stores the successor of each cell that this process solves. The mean is taken if the cosine of
/// its angle to the clearest sample is at least `cos_limit`.
template <class Grid, class Real>
void select_successors(ExecutionSpace const& space, Grid const& grid, Shells<Real> const& shells,
                       typename Grid::Depth const& free_path,
                       typename Grid::template Scratch<int> const& first_hit, double cos_limit)
{
  using Cell = typename Grid::Cell;
  auto const usual_limit = static_cast<Real>(cos_limit);
  auto const long_limit = static_cast<Real>(cos_limit_of_long_cells(cos_limit));
  for_each_cell(
      "moda::grid::successor_selection", space, grid, KOKKOS_LAMBDA(Cell cell) {
        grid.set_successor(cell, {});
        if (!grid.is_solved_here(cell) || at(first_hit, cell) == no_hit) {
          return;
        }
        Shell const shell = shells.list(at(first_hit, cell));
        Real const limit = grid.has_long_cell(cell) ? long_limit : usual_limit;
        Vec<Real> const way = way_out(grid, shells, shell, free_path, cell, limit);
        if (squared(way) > 0) {
          grid.set_successor(cell, grid.best_step(cell, way));
        }
      });
}

} // namespace plain
} // namespace moda::detail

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

#include <moda/grid/stages/aligned_step.hpp>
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

/// The options and the geometry that turn a shell into a successor.
template <class Real>
struct SelectionRule {
  /// The mean is taken if the cosine of its angle to the clearest sample is at least this.
  Real cos_limit;
  Alignment<Real> alignment;
};

template <class Real>
SelectionRule<Real> selection_rule(Box const& box, Options const& options)
{
  auto const alignment = Alignment<Real>::of(box);
  double const cos_limit =
      alignment.has_long_cells ? cos_limit_of_long_cells(options.cos_limit) : options.cos_limit;
  return {static_cast<Real>(cos_limit), alignment};
}

namespace plain {

/// The direction in space that the samples of one shell give, or zero if they give none.
template <class Real>
KOKKOS_INLINE_FUNCTION Vec<Real> way_out(Shells<Real> const& shells, Shell shell,
                                         MeanFreePath<Real> const& free_path, Cell cell,
                                         Real cos_limit)
{
  Vec<Real> sum{};
  Real longest = 0;
  int clearest_sample = 0;
  int clearest_count = 0;
  for_each_sample(shells, shell, free_path, cell, [&](int sample, Real weight) {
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
  Vec<Real> const mean = (1 / (longest - free_path(cell))) * sum;

  // Escape cells, a vacuum or a density floor tie for the clearest. To pick one would bias the
  // paths.
  if (clearest_count > 1) {
    Real const least_length = static_cast<Real>(least_agreement * clearest_count);
    return squared(mean) < least_length * least_length ? Vec<Real>{} : mean;
  }
  // Between two ways out the mean points along neither, and the clearest sample is the better
  // guide.
  Vec<Real> const clearest = shells.samples(clearest_sample).direction;
  bool const agree = signed_square(dot(mean, clearest)) >= signed_square(cos_limit) * squared(mean);
  return agree ? mean : clearest;
}

/// Stores the successor of each cell that this process solves.
template <class Real>
void select_successors(ExecutionSpace const& space, Grid<Real> const& grid,
                       Shells<Real> const& shells, MeanFreePath<Real> const& free_path,
                       PackedField<int> const& first_hit, SelectionRule<Real> rule)
{
  counted::parallel_for(
      "moda::grid::successor_selection", all_cells(space, grid.size),
      KOKKOS_LAMBDA(int i, int j, int k) {
        Cell const cell{i, j, k};
        grid.successor(i, j, k) = no_step;
        if (!grid.is_solved_here(cell) || first_hit(i, j, k) == no_hit) {
          return;
        }
        Shell const shell = shells.list(first_hit(i, j, k));
        Vec<Real> const way = way_out(shells, shell, free_path, cell, rule.cos_limit);
        if (squared(way) > 0) {
          auto code = static_cast<int>(rule.alignment.best_step(way));
          if (!contains(grid.size, cell + grid.step_by_code(code).offset)) {
            code = rule.alignment.best_step_inside(grid.step_by_code, grid.size, cell, way);
          }
          grid.successor(i, j, k) = static_cast<std::uint8_t>(code);
        }
      });
}

} // namespace plain
} // namespace moda::detail

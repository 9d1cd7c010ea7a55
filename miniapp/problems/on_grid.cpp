#include "problems/on_grid.hpp"

#include "errors.hpp"
#include "problems/models.hpp"

namespace miniapp {
namespace {

/// A 2D problem is the plane z = 0, and x is the last axis.
struct Centres {
  Cell size, origin;
  Position width;

  Centres(GridFrame const& frame, double half_box)
      : size(frame.whole()),
        origin(frame.origin()), width{2 * half_box / size.x, 2 * half_box / size.y,
                                      2 * half_box / size.z}
  {
  }

  KOKKOS_FUNCTION Position operator()(Cell held) const
  {
    Cell const cell = origin + held;
    return {(cell.x - (size.x - 1) / 2.0) * width.x, (cell.y - (size.y - 1) / 2.0) * width.y,
            (cell.z - (size.z - 1) / 2.0) * width.z};
  }
};

} // namespace

GridDescription describe_problem(Settings const& settings)
{
  GridDescription description;
  description.shape = settings.n;
  double const half_box = Model(settings).half_box;
  for (Index const extent : settings.n) {
    description.spacing.push_back(2 * half_box / static_cast<double>(extent));
    description.corner.push_back(-half_box);
  }
  description.set_boundaries(settings, {1, false});
  return description;
}

template <class Real>
void generate_problem(Settings const& settings, GridCase<Real>& grid)
{
  Model const model(settings);
  Centres const centre(grid, model.half_box);
  for (int bin = 0; bin < grid.kappa.extent_int(0); ++bin) {
    auto const kappa = bin_of(grid.kappa, bin);
    Neutrinos const neutrinos = model.by_neutrinos ? settings.neutrinos[bin] : Neutrinos{};
    auto const largest = reduce_cells<Kokkos::Max<double>>(
        "moda::app::generate_opacity", grid.region(), KOKKOS_LAMBDA(Cell cell, double& most) {
          double const value = model.opacity(centre(cell), neutrinos);
          most = moda::detail::max(most, value);
          at(kappa, cell) = static_cast<Real>(value);
        });
    require(largest <= std::numeric_limits<Real>::max(), "--scale ", settings.scale,
            " makes the opacity overflow the precision");
  }
  if (settings.masked()) {
    Escapes const in_layer(grid);
    grid.make_mask();
    auto const mask = grid.mask;
    for_each_cell(
        "moda::app::mark_escape", grid.region(), KOKKOS_LAMBDA(Cell cell) {
          at(mask, cell) = in_layer(cell) || model.escapes(centre(cell)) ? 1 : 0;
        });
  }
}

template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, GridFrame const& grid,
                                     Field<Real> const& tau)
{
  Model const model(settings);
  if (!model.has_exact_depth() || settings.escape_layer) {
    return std::nullopt;
  }
  Centres const centre(grid, model.half_box);
  Escapes const escapes(grid);
  ErrorTally const tally{};
  for_each_cell(
      "moda::app::tally_errors", grid.region(), KOKKOS_LAMBDA(Cell cell) {
        tally.add(at(tau, cell), escapes(cell) ? 0 : model.counted_depth(centre(cell)));
      });
  Errors const errors = tally.errors(World::all());
  return errors.cells != 0 ? std::optional(errors) : std::nullopt;
}

double error_bound(Settings const& settings)
{
  double width = 0;
  for (Index const extent : settings.n) {
    width = extent > 1 ? std::max(width, 600 / static_cast<double>(extent)) : width;
  }
  // The 98 steps leave about 1 % at any resolution. The rest is a fit, with room to spare, to the
  // errors of test 2 from 3 cells on an axis to 600.
  double const by_resolution = 0.015 + 0.015 * width + 0.0005 * width * width;
  if (settings.method == Method::global_rays) {
    return by_resolution + std::pow(width / 20, 3); // it interpolates a steep depth across cells
  }
  if (settings.method == Method::eikonal) {
    return 0.001 + 0.0006 * width * width;
  }
  if (settings.method == Method::relax6 || settings.method == Method::relax26) {
    // Their paths are up to 73 % and 13 % longer than a straight line.
    return (settings.method == Method::relax6 ? 0.6 : 0.1) + 1.6 * by_resolution;
  }
  moda::Options const& o = settings.options;
  moda::Options const usual{};
  bool const coarser =
      o.paper || o.cos_limit > usual.cos_limit || o.max_radius != 0 || o.samples < usual.samples;
  // The paper's loop rule ignores the opacity, and a fifth of test 2 is blocked.
  double const by_loops = o.paper && settings.problem == Problem::test2 ? 0.4 : 0;
  return by_loops + (coarser ? 2 * by_resolution + 2.0 / o.samples : by_resolution);
}

template void generate_problem(Settings const&, GridCase<float>&);
template void generate_problem(Settings const&, GridCase<double>&);
template std::optional<Errors> measure_errors(Settings const&, GridFrame const&,
                                              Field<float> const&);
template std::optional<Errors> measure_errors(Settings const&, GridFrame const&,
                                              Field<double> const&);

} // namespace miniapp

#include "problems/on_grid.hpp"

#include "errors.hpp"
#include "problems/models.hpp"

namespace miniapp {
namespace {

/// A 2D problem is the plane z = 0, and x is the last axis.
struct Centres {
  Cell size;
  Position width;

  Centres(Cell cells, double half_box)
      : size(cells), width{2 * half_box / size.x, 2 * half_box / size.y, 2 * half_box / size.z}
  {
  }

  KOKKOS_FUNCTION Position operator()(Cell cell) const
  {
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
GridCase<Real> generate_problem(Settings const& settings, GridDescription const& description)
{
  GridCase<Real> grid{description.geometry(), {}, {}};
  Model const model(settings);
  Centres const centre(grid.size(), model.half_box);
  auto const kappa = grid.kappa = make_field<Real>("moda::app::kappa", grid.geometry);
  auto const largest = reduce_cells<Kokkos::Max<double>>(
      "moda::app::generate_opacity", grid.size(), KOKKOS_LAMBDA(Cell cell, double& most) {
        double const value = model.opacity(centre(cell));
        most = moda::detail::max(most, value);
        at(kappa, cell) = static_cast<Real>(value);
      });
  require(largest <= std::numeric_limits<Real>::max(), "--scale ", settings.scale,
          " makes the opacity overflow the precision");

  if (!settings.escape_layer) {
    Escapes const in_layer(grid.geometry);
    auto const mask = grid.mask = make_field<std::uint8_t>("moda::app::escape", grid.geometry);
    for_each_cell(
        "moda::app::mark_escape", grid.size(), KOKKOS_LAMBDA(Cell cell) {
          at(mask, cell) = in_layer(cell) || model.escapes(centre(cell)) ? 1 : 0;
        });
    grid.geometry.escape_mask = mask;
  }
  return grid;
}

template <class Real>
std::optional<Errors> measure_errors(Settings const& settings, GridCase<Real> const& grid,
                                     Field<Real> const& tau)
{
  Model const model(settings);
  if (!model.has_exact_depth() || settings.escape_layer) {
    return std::nullopt;
  }
  Centres const centre(grid.size(), model.half_box);
  Escapes const escapes(grid.geometry);
  ErrorTally const tally{};
  for_each_cell(
      "moda::app::tally_errors", grid.size(), KOKKOS_LAMBDA(Cell cell) {
        tally.add(at(tau, cell), escapes(cell) ? 0 : model.counted_depth(centre(cell)));
      });
  Errors const errors = tally.errors();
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
  moda::Options const& o = settings.options;
  moda::Options const usual{};
  bool const coarser =
      o.paper || o.cos_limit > usual.cos_limit || o.max_radius != 0 || o.samples < usual.samples;
  return coarser ? 2 * by_resolution + 2.0 / o.samples : by_resolution;
}

template GridCase<float> generate_problem(Settings const&, GridDescription const&);
template GridCase<double> generate_problem(Settings const&, GridDescription const&);
template std::optional<Errors> measure_errors(Settings const&, GridCase<float> const&,
                                              Field<float> const&);
template std::optional<Errors> measure_errors(Settings const&, GridCase<double> const&,
                                              Field<double> const&);

} // namespace miniapp

#include "grid/summary.hpp"

#include "grid/verification.hpp"
#include "problems/on_grid.hpp"
#include "terminal.hpp"

namespace miniapp {
namespace {

template <class Real>
double deepest_of(Region region, Field<Real> const& tau)
{
  return World::all().most<double>(reduce_cells<Kokkos::Max<Real>>(
      "moda::app::deepest", region,
      KOKKOS_LAMBDA(Cell cell, Real & most) { most = moda::detail::max(at(tau, cell), most); }));
}

/// The depth that half the box would have if it were as opaque as the most opaque escape cell.
template <class Real>
double depth_of_edges(GridFrame const& grid, Field<Real> const& kappa)
{
  Escapes const escapes(grid);
  double const opacity = reduce_cells<Kokkos::Max<Real>>(
      "moda::app::most_opaque_edge", grid.region(), KOKKOS_LAMBDA(Cell cell, Real & most) {
        most = escapes(cell) ? moda::detail::max(at(kappa, cell), most) : most;
      });
  double narrowest = moda::detail::infinity<double>;
  for (int axis = 0; axis < 3; ++axis) {
    auto const extent = static_cast<double>(grid.geometry.extents[axis]);
    if (extent > 1 || axis == 2) {
      narrowest = std::min(narrowest, extent * grid.geometry.spacing[axis]);
    }
  }
  return World::all().most(opacity) * narrowest / 2;
}

template <class Real>
double neutrinosphere_of(GridFrame const& grid, Field<Real> const& tau)
{
  auto volume = static_cast<double>(World::all().sum(reduce_cells<Kokkos::Sum<Index>>(
      "moda::app::count_trapped", grid.region(),
      KOKKOS_LAMBDA(Cell cell, Index & sum) { sum += at(tau, cell) > surface_depth ? 1 : 0; })));
  int dim = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.geometry.extents[axis] > 1 || axis == 2) {
      volume *= grid.geometry.spacing[axis] * (grid.geometry.mirror[axis] ? 2 : 1);
      ++dim;
    }
  }
  return radius_of_ball(volume, dim);
}

} // namespace

template <class Real>
void summarise(Report& report, GridCase<Real> const& grid, Bins<Real> const& tau)
{
  Settings const& s = report.settings;
  report.checksum = World::all().sum(checksum_of(grid, tau, 0));
  Faults faults;
  double opaque_edges = 0;
  for (int bin = 0; bin < report.bins; ++bin) {
    GridResult<Real> const result{grid, bin_of(grid.kappa, bin), bin_of(tau, bin), s.options,
                                  World::all()};
    faults = faults.empty() ? result.check_depths() : faults;
    double const deepest = deepest_of(grid.region(), result.tau);
    report.deepest = std::max(report.deepest, deepest);
    if (s.has_neutrinosphere()) {
      report.neutrinospheres.push_back(neutrinosphere_of(grid, result.tau));
    }
    double const edges = s.generated() ? 0 : depth_of_edges(grid, result.kappa);
    if (edges > std::max(s.options.tau_boundary, std::min(1.0, 0.1 * deepest))) {
      opaque_edges = std::max(opaque_edges, edges);
    }
  }
  report.faults.insert(report.faults.begin(), faults.begin(), faults.end());
  if (s.generated()) {
    report.hold_to(measure_errors(s, grid, bin_of(tau, 0)), error_bound(s));
  }
  if (report.escape_cells == report.cells) {
    report.warn("every cell escapes; use a thinner escape layer or a larger grid");
  } else if (opaque_edges > 0) {
    report.warn(formatted("the edges are opaque: matter as in some escape cells would give half "
                          "the box a depth of %.3g, so tau is too low unless nothing lies beyond "
                          "them; use a larger box, or --mirror for a symmetry plane",
                          opaque_edges));
  }
}

template void summarise(Report&, GridCase<float> const&, Bins<float> const&);
template void summarise(Report&, GridCase<double> const&, Bins<double> const&);

} // namespace miniapp

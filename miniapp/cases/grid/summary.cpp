// Reduces the fields of each bin over the cells and the ranks.
#include "cases/grid/summary.hpp"

#include "cases/common/neutrinosphere.hpp"
#include "system/mpi/world.hpp"

namespace miniapp {
namespace {

/// The solver's axes along which the grid extends. A grid of one cell has the last.
std::vector<int> present_axes(moda::GridGeometry<3> const& geometry)
{
  std::vector<int> axes;
  for (int axis = 0; axis < 3; ++axis) {
    if (geometry.extents[axis] > 1 || axis == 2) {
      axes.push_back(axis);
    }
  }
  return axes;
}

template <class Real>
double largest_value(GridBlock const& block, Field<Real> const& field)
{
  return World::all().most<double>(support::reduce_over<Kokkos::Max<Real>>(
      "moda::app::largest", block.own_cells(),
      KOKKOS_LAMBDA(Cell cell, Real & most) { most = support::max(at(field, cell), most); }));
}

template <class Real>
double neutrinosphere_radius(GridBlock const& block, Field<Real> const& tau)
{
  // A cell has an image behind each mirror, unless that passes through its centre.
  moda::GridGeometry<3> const& grid = block.geometry;
  std::vector<int> const axes = present_axes(grid);
  Kokkos::Array<Index, 3> first_with_image{};
  Kokkos::Array<Index, 3> end_with_image{};
  double cell_volume = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (std::count(axes.begin(), axes.end(), axis) != 0) {
      cell_volume *= grid.spacing[axis];
      if (grid.mirror[axis] || grid.mirror_high[axis]) {
        // Between two mirrors the images have no end, so only the low one counts.
        Index const on_plane = grid.vertex_centred[axis] ? 1 : 0;
        first_with_image[axis] = grid.mirror[axis] ? on_plane : 0;
        end_with_image[axis] = grid.extents[axis] - (grid.mirror[axis] ? 0 : on_plane);
      }
    }
  }
  Cell const origin = block.origin();
  Index const trapped_cells = support::reduce_over<Kokkos::Sum<Index>>(
      "moda::app::count_trapped", block.own_cells(), KOKKOS_LAMBDA(Cell cell, Index & count) {
        auto const copies = [&](int axis, int index) {
          return index >= first_with_image[axis] && index < end_with_image[axis] ? 2 : 1;
        };
        if (at(tau, cell) > neutrinosphere_depth) {
          Cell const place = origin + cell;
          count += copies(0, place.i) * copies(1, place.j) * copies(2, place.k);
        }
      });
  double const volume = cell_volume * static_cast<double>(World::all().sum(trapped_cells));
  return radius_of_ball(volume, static_cast<int>(axes.size()));
}

/// The depth that half the box would have if it were as opaque as the most opaque escape cell.
template <class Real>
double depth_of_edges(GridBlock const& block, Field<Real> const& kappa)
{
  support::EscapeTest const escapes = block.escape_test();
  double const opacity = support::reduce_over<Kokkos::Max<Real>>(
      "moda::app::most_opaque_edge", block.own_cells(), KOKKOS_LAMBDA(Cell cell, Real & most) {
        if (escapes(cell)) {
          most = support::max(at(kappa, cell), most);
        }
      });
  double narrowest_side = support::infinity<double>;
  for (int const axis : present_axes(block.geometry)) {
    auto const cells = static_cast<double>(block.geometry.extents[axis]);
    narrowest_side = std::min(narrowest_side, cells * block.geometry.spacing[axis]);
  }
  return World::all().most(opacity) * narrowest_side / 2;
}

} // namespace

template <class Real>
std::uint64_t checksum_of(GridFields<Real> const& fields, int first_bin)
{
  Cell const whole = fields.block.whole_size();
  Cell const origin = fields.block.origin();
  std::uint64_t checksum = 0;
  for (int bin = 0; bin < fields.tau.extent_int(0); ++bin) {
    Field<Real> const tau = bin_of(fields.tau, bin);
    Index const cells_before = (first_bin + bin) * volume(whole);
    checksum += support::reduce_over<Kokkos::Sum<std::uint64_t>>(
        "moda::app::checksum", fields.block.own_cells(),
        KOKKOS_LAMBDA(Cell cell, std::uint64_t & sum) {
          sum += checksum_term(at(tau, cell), cells_before + flatten(whole, origin + cell));
        });
  }
  return checksum;
}

template <class Real>
Summary summarise_grid(Request const& request, GridInput const& input,
                       GridFields<Real> const& fields)
{
  GridBlock const& block = fields.block;
  double const tau_boundary = request.options.tau_boundary;
  Summary summary;
  summary.checksum = World::all().sum(checksum_of(fields, 0));
  for (int bin = 0; bin < fields.tau.extent_int(0); ++bin) {
    Field<Real> const tau = bin_of(fields.tau, bin);
    double const deepest = largest_value(block, tau);
    summary.deepest = std::max(summary.deepest, deepest);
    if (largest_value(block, bin_of(fields.kappa, bin)) > 0) {
      summary.has_matter = true;
    }
    if (has_neutrinosphere(request)) {
      summary.neutrinospheres.push_back(neutrinosphere_radius(block, tau));
    }
    if (input.file) {
      double const edges = depth_of_edges(block, bin_of(fields.kappa, bin));
      summary.note_depth_of_edges(edges, deepest, tau_boundary);
    }
  }
  // The exact depth holds only within the model's own sphere of escape cells.
  if (input.model && input.model->has(ProblemInfo::exact_depth) && input.has_mask) {
    summary.errors = errors_against_model(*input.model, tau_boundary, block, bin_of(fields.tau, 0));
  }
  return summary;
}

template std::uint64_t checksum_of(GridFields<float> const&, int);
template std::uint64_t checksum_of(GridFields<double> const&, int);
template Summary summarise_grid(Request const&, GridInput const&, GridFields<float> const&);
template Summary summarise_grid(Request const&, GridInput const&, GridFields<double> const&);

} // namespace miniapp

#include "grid/input.hpp"

#include "neutrinos.hpp"
#include "read_field.hpp"

namespace miniapp {
namespace {

using moda::io::Dataset;
using moda::io::InputFile;

std::vector<Index> squeezed(std::vector<Index> shape)
{
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

std::vector<double> reversed(std::vector<double> const& values)
{
  return {values.rbegin(), values.rend()};
}

/// Our own attribute and h5py habits follow the dataset's axes; Carpet's `delta` runs x, y, z.
std::vector<double> stored_spacing(InputFile const& file, Dataset const& dataset)
{
  for (auto const& values :
       {file.attribute(dataset.path, "spacing"), reversed(file.attribute(dataset.path, "delta")),
        file.attribute("/", "spacing")}) {
    if (!values.empty()) {
      return values;
    }
  }
  return {};
}

void set_spacing(GridDescription& grid, InputFile const& file, Dataset const& dataset,
                 Report& report)
{
  bool const given = !report.settings.spacing.empty();
  auto values = given ? report.settings.spacing : stored_spacing(file, dataset);
  if (values.empty()) {
    report.warn(file.path() + " gives no cell width, so it is taken as 1; set it with --spacing");
    values = {1};
  }
  std::string const what = given ? "--spacing" : "the spacing stored in " + file.path();
  grid.spacing = grid.per_axis(values);
  require(!grid.spacing.empty(), what, " has ", values.size(), " values, but the grid ",
          tuple_text(grid.shape), " takes 1 or ", grid.shape.size(), " in --spacing");
  for (int const axis : grid.long_axes()) {
    require(grid.spacing[axis] > 0 && std::isfinite(grid.spacing[axis]), what, ", ",
            tuple_text(values), ", is not positive and finite; set it with --spacing");
  }
}

/// Only pictures depend on it. Carpet's `origin` is the centre of the first cell.
void set_corner(GridDescription& grid, InputFile const& file, Dataset const& dataset,
                bool own_spacing)
{
  auto const origin = grid.per_axis(reversed(file.attribute(dataset.path, "origin")));
  auto const corner = grid.per_axis(file.attribute("/", "corner"));
  grid.corner.assign(grid.shape.size(), 0);
  for (std::size_t axis = 0; own_spacing && axis < grid.shape.size(); ++axis) {
    grid.corner[axis] = !origin.empty()   ? origin[axis] - grid.spacing[axis] / 2
                        : !corner.empty() ? corner[axis]
                                          : 0;
  }
}

/// The shape of one bin.
std::vector<Index> grid_shape(Dataset const& dataset, Settings const& settings)
{
  return {dataset.shape.begin() + (settings.binned && !dataset.shape.empty() ? 1 : 0),
          dataset.shape.end()};
}

template <class T>
void scatter(Array<T> const& piece, Index first, Region region, Field<T> const& field)
{
  Kokkos::parallel_for(
      "moda::app::scatter_piece", moda::detail::Range(0, piece.size()), KOKKOS_LAMBDA(Index i) {
        at(field, region.low + unflatten(region.size, first + i)) = piece(i);
      });
}

template <class T, class Convert>
void read_block(InputFile const& file, Dataset const& dataset, moda::io::Part const& part,
                GridFrame const& frame, Field<T> const& field, Convert const& convert)
{
  read_field<T>(file, dataset, part, convert, [&](Index first, Array<T> const& piece) {
    scatter(piece, first, frame.region(), field);
  });
}

/// A dataset that has a value for each cell, beside the opacity.
template <class T, class Convert>
void read_beside(InputFile const& file, std::string const& name, char const* what,
                 GridDescription const& description, GridFrame const& frame, Field<T> const& field,
                 Convert const& convert)
{
  Dataset const dataset = file.dataset(name);
  require(squeezed(dataset.shape) == squeezed(description.shape), what, ' ', dataset.path,
          " has shape ", tuple_text(dataset.shape), ", but the grid has ",
          tuple_text(description.shape));
  read_block(file, dataset, part_of(dataset.shape, frame.own), frame, field, convert);
}

/// The first bin holds the density until its turn, which is last.
template <class Real>
void make_neutrino_bins(GridCase<Real> const& grid, Settings const& settings, Field<Real> const& ye)
{
  auto const density = bin_of(grid.kappa, 0);
  double const usual_ye = settings.ye.value_or(0);
  for (int bin = grid.kappa.extent_int(0) - 1; bin >= 0; --bin) {
    Neutrinos const neutrinos = settings.neutrinos[bin];
    auto const kappa = bin_of(grid.kappa, bin);
    for_each_cell(
        "moda::app::neutrino_opacity", grid.region(), KOKKOS_LAMBDA(Cell cell) {
          at(kappa, cell) = static_cast<Real>(opacity_for(
              neutrinos, at(density, cell), ye.data() != nullptr ? at(ye, cell) : usual_ye));
        });
  }
}

} // namespace

Dataset choose_dataset(InputFile const& file, Settings const& settings)
{
  if (!settings.dataset.empty()) {
    return file.dataset(settings.dataset);
  }
  auto const path_of = [&](std::string const& name) {
    return name.empty() ? "" : file.dataset(name).path;
  };
  std::string const mask = path_of(settings.escape_mask);
  std::string const ye = path_of(settings.ye_dataset);
  auto const all = file.datasets();
  std::vector<Dataset> grids;
  std::copy_if(all.begin(), all.end(), std::back_inserter(grids), [&](Dataset const& dataset) {
    auto const axes = squeezed(grid_shape(dataset, settings)).size();
    return all.size() == 1 ||
           ((axes == 2 || axes == 3) && dataset.path != mask && dataset.path != ye);
  });
  require(!grids.empty(), file.path(),
          " has no grid of 2 or 3 axes; its datasets of real numbers are:", listing(all));
  require(grids.size() == 1, file.path(),
          " has several grids; choose one with --dataset:", listing(grids));
  return grids.front();
}

GridDescription describe_dataset(InputFile const& file, Dataset const& dataset, Report& report)
{
  Settings const& settings = report.settings;
  GridDescription grid;
  grid.shape = grid_shape(dataset, settings);
  require(!grid.shape.empty() && count_of(dataset.shape) > 0 && squeezed(grid.shape).size() <= 3,
          dataset.path, " in ", file.path(), " has shape ", tuple_text(dataset.shape),
          "; a grid needs cells, on at most 3 axes that are longer than 1",
          settings.binned ? ", after the axis of bins"
                          : "; if the first is energy bins, give --bins");
  require(!settings.needs_ye() || settings.ye || !settings.ye_dataset.empty(),
          "the opacity of electron neutrinos needs --ye, as a dataset or a value");
  if (settings.binned) {
    report.set_bins(dataset.shape.front());
  }
  set_spacing(grid, file, dataset, report);
  set_corner(grid, file, dataset, settings.spacing.empty());
  grid.set_boundaries(settings, !settings.escape_mask.empty() ? EscapeLayer{0, false}
                                : settings.options.paper      ? EscapeLayer{8, true}
                                                              : EscapeLayer{1, false});
  return grid;
}

template <class Real>
void read_grid(InputFile const& file, Settings const& settings, GridDescription const& description,
               GridCase<Real>& grid)
{
  if (!settings.escape_mask.empty()) {
    grid.make_mask();
    read_beside(file, settings.escape_mask, "the escape mask", description, grid, grid.mask,
                to_flag);
  }
  for (int bin = 0; bin < (settings.binned ? grid.kappa.extent_int(0) : 1); ++bin) {
    moda::io::Part const part = part_of(description.shape, grid.own);
    read_block(file, file.dataset(settings.dataset),
               settings.binned ? with_bins(part, bin, 1) : part, grid, bin_of(grid.kappa, bin),
               [&](double value) { return to_opacity<Real>(value, settings); });
  }
  if (!settings.neutrinos.empty()) {
    Field<Real> ye;
    if (!settings.ye_dataset.empty()) {
      ye = grid.template make_field<Real>("moda::app::ye");
      read_beside(file, settings.ye_dataset, "the electron fraction", description, grid, ye,
                  to_fraction);
    }
    make_neutrino_bins(grid, settings, ye);
  }
}

template void read_grid(InputFile const&, Settings const&, GridDescription const&,
                        GridCase<float>&);
template void read_grid(InputFile const&, Settings const&, GridDescription const&,
                        GridCase<double>&);

} // namespace miniapp

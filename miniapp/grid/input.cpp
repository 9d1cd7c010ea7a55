#include "grid/input.hpp"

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

} // namespace

Dataset choose_dataset(InputFile const& file, Settings const& settings)
{
  if (!settings.dataset.empty()) {
    return file.dataset(settings.dataset);
  }
  std::string const mask =
      settings.escape_mask.empty() ? "" : file.dataset(settings.escape_mask).path;
  auto const all = file.datasets();
  std::vector<Dataset> grids;
  std::copy_if(all.begin(), all.end(), std::back_inserter(grids), [&](Dataset const& dataset) {
    auto const axes = squeezed(dataset.shape).size();
    return all.size() == 1 || ((axes == 2 || axes == 3) && dataset.path != mask);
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
  require(!dataset.shape.empty() && count_of(dataset.shape) > 0 &&
              squeezed(dataset.shape).size() <= 3,
          dataset.path, " in ", file.path(), " has shape ", tuple_text(dataset.shape),
          "; a grid needs cells, on at most 3 axes that are longer than 1");
  GridDescription grid;
  grid.shape = dataset.shape;
  set_spacing(grid, file, dataset, report);
  set_corner(grid, file, dataset, settings.spacing.empty());
  grid.set_boundaries(settings, !settings.escape_mask.empty() ? EscapeLayer{0, false}
                                : settings.options.paper      ? EscapeLayer{8, true}
                                                              : EscapeLayer{1, false});
  return grid;
}

template <class Real>
GridCase<Real> read_grid(InputFile const& file, Settings const& settings,
                         GridDescription const& description)
{
  GridCase<Real> grid{description.geometry(), {}, {}};
  if (!settings.escape_mask.empty()) {
    Dataset const mask = file.dataset(settings.escape_mask);
    require(squeezed(mask.shape) == squeezed(description.shape), "the escape mask ", mask.path,
            " has shape ", tuple_text(mask.shape), ", but the grid has ",
            tuple_text(description.shape));
    grid.mask = make_field<std::uint8_t>("moda::app::escape", grid.geometry);
    read_field(file, mask, grid.mask, to_flag);
    grid.geometry.escape_mask = grid.mask;
  }
  grid.kappa = make_field<Real>("moda::app::kappa", grid.geometry);
  read_field(file, file.dataset(settings.dataset), grid.kappa,
             [&](double value) { return to_opacity<Real>(value, settings); });
  return grid;
}

template GridCase<float> read_grid(InputFile const&, Settings const&, GridDescription const&);
template GridCase<double> read_grid(InputFile const&, Settings const&, GridDescription const&);

} // namespace miniapp

// Chooses the dataset of a grid, and refuses one that is more likely to be something else.
#include <moda/io/formats/grids/grid_file.hpp>

#include <moda/io/detail/storage.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace moda::io::formats {
namespace {

bool is_companion(GridFile const& source, Dataset const& dataset)
{
  std::vector<std::string> const& names = source.request.companions;
  return std::any_of(names.begin(), names.end(), [&](std::string const& name) {
    return source.file.dataset(name).path == dataset.path;
  });
}

/// A list of N vectors beside a list of N values is far more likely to be particles than a grid.
void require_no_positions(GridFile const& source, Dataset const& dataset)
{
  std::vector<Index> shape = squeezed(dataset.shape);
  std::sort(shape.begin(), shape.end());
  if (shape.size() != 2 || shape[0] > 3 || shape[1] <= 3) {
    return;
  }
  for (Dataset const& other : source.datasets) {
    require(squeezed(other.shape) != std::vector{shape[1]}, source.name_of(dataset), " has shape ",
            tuple_text(dataset.shape), ", and may hold the positions of the values ", other.path,
            ". For particles give --columns xyz=", dataset.path, ", and for a grid give --dataset ",
            dataset.path);
  }
}

Dataset only_grid(GridFile const& source, GridFile::IsField const& is_field)
{
  // Such a link may have led to the grid, and another dataset would be solved in its place.
  if (std::vector<std::string> const links = source.metadata.broken_links(); !links.empty()) {
    throw InputError(concat("in ", source.path(), ", ", links.front(),
                            "; restore it, or name another ",
                            "grid with --dataset:", listing(source.datasets)));
  }
  if (source.datasets.size() == 1) {
    return source.datasets.front();
  }
  std::vector<Dataset> grids;
  for (Dataset const& dataset : source.datasets) {
    std::size_t const axes = squeezed(source.shape_of(dataset)).size();
    if ((axes == 2 || axes == 3) && (!is_field || is_field(dataset)) &&
        !is_companion(source, dataset)) {
      grids.push_back(dataset);
    }
  }
  require(
      !grids.empty(), source.path(),
      " has no grid of 2 or 3 axes; its datasets of real numbers are:", listing(source.datasets));
  require(grids.size() == 1, source.path(),
          " has several grids; choose one with --dataset:", listing(grids));
  if (!source.request.has_bins) {
    require_no_positions(source, grids.front());
  }
  return grids.front();
}

void require_grid_shape(GridFile const& source, Dataset const& dataset)
{
  std::vector<Index> const shape = source.shape_of(dataset);
  bool const has_cells = std::count(dataset.shape.begin(), dataset.shape.end(), 0) == 0;
  char const* const about_bins = source.request.has_bins
                                     ? ", after the axis of bins"
                                     : "; if the first is energy bins, give --bins";
  require(!shape.empty() && has_cells && squeezed(shape).size() <= 3, source.name_of(dataset),
          " has shape ", tuple_text(dataset.shape),
          "; a grid needs cells, on at most 3 axes that are longer than 1", about_bins);
}

} // namespace

StoredGrid GridFile::choose(IsField const& is_field) const
{
  StoredGrid grid;
  if (request.dataset.empty()) {
    grid.dataset = only_grid(*this, is_field);
  } else {
    grid.dataset = file.dataset(request.dataset);
  }
  if (is_field && !is_field(grid.dataset)) {
    std::vector<Dataset> fields;
    std::copy_if(datasets.begin(), datasets.end(), std::back_inserter(fields), is_field);
    throw InputError(concat(name_of(grid.dataset), " describes the mesh, and holds no values on ",
                            "it; choose one of these with --dataset:", listing(fields)));
  }
  require_grid_shape(*this, grid.dataset);
  return grid;
}

std::vector<Index> GridFile::shape_of(Dataset const& dataset) const
{
  std::vector<Index> shape = dataset.shape;
  if (request.has_bins && !shape.empty()) {
    shape.erase(shape.begin());
  }
  return shape;
}

std::vector<double> GridFile::given_spacing(Dataset const& dataset) const
{
  std::vector<double> own = metadata.numbers(dataset.path, "spacing");
  // Carpet's widths differ from dataset to dataset, so they come before that of the root group.
  if (!own.empty() || metadata.has_attribute(dataset.path, "delta")) {
    return own;
  }
  return metadata.numbers("/", "spacing");
}

std::vector<double> GridFile::values(Dataset const& dataset) const
{
  return values(dataset, Part::all_of(dataset));
}

std::vector<double> GridFile::values(Dataset const& dataset, Part const& part) const
{
  // A dataset that was never written may claim any size, however small its file is.
  constexpr double most_on_trust = 1 << 20;
  if (std::accumulate(part.extents.begin(), part.extents.end(), 1.0, std::multiplies<>()) >
      most_on_trust) {
    require_complete(dataset);
  }
  std::vector<double> all;
  file.read(dataset, part, [&](Index /*first*/, double const* piece, Index count) {
    all.insert(all.end(), piece, piece + count);
  });
  return all;
}

void GridFile::require_complete(Dataset const& dataset) const
{
  std::string const gap = detail::inspect_storage(metadata.open(dataset.path)).gap;
  require(gap.empty(), name_of(dataset), " describes the cells, but is not complete: ", gap);
}

void GridFile::object_to_uneven(StoredGrid& grid, std::string const& why) const
{
  if (!takes_uneven_cells && grid.objection.empty()) {
    grid.objection = why;
  }
}

void GridFile::refuse_mesh(std::string const& what) const
{
  throw InputError(concat(path(), " is ", what, ". moda does not read that. Resample it onto a ",
                          "uniform Cartesian grid, as yt's covering_grid and arbitrary_grid do, ",
                          "and save that with numpy.save"));
}

void GridFile::refer_to_find_mesh(std::string const& what) const
{
  throw InputError(concat(path(), " is ", what, ", and not one uniform Cartesian grid; ",
                          "moda::io::find_mesh reads it"));
}

std::vector<double> reversed(std::vector<double> values, std::size_t axes)
{
  values.resize(std::min(values.size(), axes));
  std::reverse(values.begin(), values.end());
  return values;
}

std::optional<double> even_spacing(std::vector<double> const& coordinates)
{
  if (coordinates.size() < 2) {
    return std::nullopt;
  }
  double const first = coordinates.front();
  double const last = coordinates.back();
  double const step = (last - first) / static_cast<double>(coordinates.size() - 1);
  // A hundredth of a cell allows for coordinates that were printed with few digits.
  double const rounding =
      2 * std::numeric_limits<float>::epsilon() * std::max(std::abs(first), std::abs(last));
  double const tolerance = std::abs(step) / 100 + rounding;
  for (std::size_t i = 0; i < coordinates.size(); ++i) {
    if (!(std::abs(coordinates[i] - first - static_cast<double>(i) * step) <= tolerance)) {
      return std::nullopt;
    }
  }
  return std::abs(step);
}

} // namespace moda::io::formats

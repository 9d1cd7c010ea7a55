// netCDF attaches its coordinate variables to the axes as dimension scales. Other writers only put
// the lists beside the grid, and their lengths must show which axis each belongs to.
#include <moda/io/formats/grids/coordinate_lists.hpp>

#include <moda/io/formats/stated_units.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats {
namespace {

std::string name_in_group(std::string const& path)
{
  return support::lower_case(path.substr(path.rfind('/') + 1));
}

bool is_among(std::string const& name, std::initializer_list<char const*> names)
{
  return std::find(names.begin(), names.end(), name) != names.end();
}

/// A list gives the centres of the cells, or their faces.
bool fits(Dataset const& list, Index cells)
{
  // Lists are read before anyone has asked whether the grid fits the memory.
  constexpr Index longest_list = 1 << 24;
  return cells < longest_list &&
         (list.shape == std::vector{cells} || list.shape == std::vector{cells + 1});
}

/// What a list holds if that is no length, or "".
std::string other_quantity(GridFile const& source, std::string const& path)
{
  std::string const name = name_in_group(path);
  std::string const unit = support::lower_case(source.metadata.text(path, "units"));
  if (is_among(name, {"theta", "phi", "th", "ph", "colatitude", "azimuth", "lat", "lon", "latitude",
                      "longitude"}) ||
      unit.rfind("deg", 0) == 0 || unit.rfind("rad", 0) == 0) {
    return concat("its axis ", path, " is an angle");
  }
  if (is_among(name, {"t", "time"}) || unit.find(" since ") != std::string::npos) {
    return concat("its axis ", path,
                  " is a time, which --bins would solve step by step if it is the first");
  }
  return "";
}

/// The geometry that the lists give in this order. It has no spacing if they do not fit.
StoredGrid geometry_by(GridFile const& source, Lists const& lists, StoredGrid grid)
{
  std::vector<Index> const shape = squeezed(source.shape_of(grid.dataset));
  if (!fit_axes(source, grid.dataset, lists)) {
    return grid;
  }
  grid.length_unit = stated_unit(source.file, lists.front().path, dimensions::length);
  for (std::size_t axis = 0; axis < lists.size(); ++axis) {
    std::vector<double> const coordinates = source.values(lists[axis]);
    std::optional<double> const width = even_spacing(coordinates);
    // The axes may have different units, as a height in m beside distances in km.
    Unit const unit = stated_unit(source.file, lists[axis].path, dimensions::length);
    double factor = 1;
    std::optional<double> const from = unit.as(dimensions::length);
    if (std::optional<double> const to = grid.length_unit.as(dimensions::length); from && to) {
      factor = *from / *to;
    } else if (unit.name != grid.length_unit.name && grid.objection.empty()) {
      grid.objection =
          concat("its axes have the units \"", grid.length_unit.name, "\" and \"", unit.name, '"');
    }
    bool const are_centres = lists[axis].shape.front() == shape[axis];
    double const low = std::min(coordinates.front(), coordinates.back());
    grid.spacing.push_back(factor * width.value_or(0));
    grid.corner.push_back(factor * (are_centres ? low - width.value_or(0) / 2 : low));
  }
  return grid;
}

/// Even a list that is the only one, or whose axis is not known, can show that the cells differ.
void object_to_uneven(GridFile const& source, Lists const& lists, StoredGrid& grid)
{
  for (Dataset const& list : lists) {
    if (!even_spacing(source.values(list))) {
      source.object_to_uneven(grid,
                              concat("the coordinates in ", list.path, " are not evenly spaced"));
    }
  }
}

/// An axis is known to be Cartesian by a name that starts with x, y or z, or by a unit of length.
void warn_of_unknown_axes(GridFile const& source, Lists const& lists, StoredGrid& grid)
{
  for (Dataset const& list : lists) {
    if (name_in_group(list.path).find_first_of("xyz") != 0 && grid.objection.empty() &&
        !stated_unit(source.file, list.path, dimensions::length).as(dimensions::length)) {
      grid.warnings.push_back(
          concat("the axis ", list.path, " of ", source.name_of(grid.dataset),
                 " is taken as a Cartesian length, though nothing says that it is one"));
    }
  }
}

/// Two axes with as many cells could be in either order, which matters if their widths differ.
bool has_open_order(std::vector<Index> const& shape, std::vector<double> const& spacing)
{
  for (std::size_t a = 0; a < spacing.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (shape[a] == shape[b] && std::abs(spacing[a] - spacing[b]) > 1e-5 * spacing[a]) {
        return true;
      }
    }
  }
  return false;
}

} // namespace

Lists attached_lists(GridFile const& source, StoredGrid& grid)
{
  std::vector<std::string> const scales = source.metadata.dimension_scales(grid.dataset.path);
  std::vector<Index> const& shape = grid.dataset.shape;
  Lists lists;
  for (std::size_t axis = source.request.has_bins ? 1 : 0;
       axis < std::min(scales.size(), shape.size()); ++axis) {
    if (shape[axis] == 1 || scales[axis].empty()) {
      continue;
    }
    if (grid.objection.empty()) {
      grid.objection = other_quantity(source, scales[axis]);
    }
    auto const is_scale = [&](Dataset const& other) { return other.path == scales[axis]; };
    auto const list = std::find_if(source.datasets.begin(), source.datasets.end(), is_scale);
    if (list != source.datasets.end() && fits(*list, shape[axis])) {
      lists.push_back(*list);
    }
  }
  return lists;
}

Lists lists_named(GridFile const& source, Dataset const& grid,
                  std::initializer_list<char const*> names)
{
  auto const group_of = [](Dataset const& dataset) {
    return dataset.path.substr(0, dataset.path.rfind('/'));
  };
  std::vector<Index> const shape = squeezed(source.shape_of(grid));
  Lists lists;
  for (Dataset const& list : source.datasets) {
    bool const is_near = group_of(list) == group_of(grid) || group_of(list).empty();
    bool const fits_an_axis =
        std::any_of(shape.begin(), shape.end(), [&](Index cells) { return fits(list, cells); });
    if (is_near && fits_an_axis && is_among(name_in_group(list.path), names)) {
      lists.push_back(list);
    }
  }
  return lists;
}

bool fit_axes(GridFile const& source, Dataset const& grid, Lists const& lists)
{
  std::vector<Index> const shape = squeezed(source.shape_of(grid));
  return !lists.empty() && std::equal(lists.begin(), lists.end(), shape.begin(), shape.end(), fits);
}

bool read_coordinate_lists(GridFile const& source, StoredGrid& grid)
{
  Lists const attached = attached_lists(source, grid);
  object_to_uneven(source, attached, grid);
  warn_of_unknown_axes(source, attached, grid);
  grid = geometry_by(source, attached, grid);
  if (!grid.spacing.empty()) {
    return true;
  }
  Lists const angles = lists_named(source, grid.dataset, {"theta", "phi", "th", "ph"});
  if (!angles.empty() && !lists_named(source, grid.dataset, {"r", "radius"}).empty()) {
    grid.objection = concat("its axis ", angles.front().path, " is an angle");
    return true;
  }

  // The datasets are listed alphabetically, but the grid's axes may run from x to z or back.
  Lists const lists = lists_named(source, grid.dataset, {"x", "y", "z"});
  object_to_uneven(source, lists, grid);
  grid = geometry_by(source, {lists.rbegin(), lists.rend()}, grid);
  if (grid.spacing.empty()) {
    grid = geometry_by(source, lists, grid);
  }
  // The readers of meshes compare the lists themselves, since an uneven one has no spacing.
  if (grid.objection.empty() && !source.takes_uneven_cells &&
      has_open_order(squeezed(source.shape_of(grid.dataset)), grid.spacing)) {
    grid.objection =
        "its lists of coordinates differ in their spacing, and do not show which axis is which";
  }
  return !attached.empty() || !lists.empty();
}

} // namespace moda::io::formats

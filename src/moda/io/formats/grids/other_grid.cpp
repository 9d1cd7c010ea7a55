// Any other file with a grid, as netCDF, h5py and NumPy write them. Its geometry may be in
// dimension scales, in lists named x, y and z, or in attributes.
#include <moda/io/formats/grids/grid_formats.hpp>

#include <moda/io/detail/npy_file.hpp>
#include <moda/io/formats/gadget_pieces.hpp>
#include <moda/io/formats/grids/coordinate_lists.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>

namespace moda::io::formats::other_grid {
namespace {

/// Why the dataset is more likely to belong to particles than to be a grid, or "".
std::string sign_of_particles(GridFile const& source, Dataset const& dataset)
{
  std::vector<Index> const shape = squeezed(source.shape_of(dataset));
  for (Dataset const& other : source.datasets) {
    bool const holds_vectors =
        other.shape.size() == 2 && (other.shape[1] == 2 || other.shape[1] == 3);
    if (shape.size() == 1 && holds_vectors && other.shape[0] == shape[0]) {
      return concat("it may belong to particles, whose positions --columns xyz=", other.path,
                    " would name");
    }
  }
  // A table has a few columns and many more rows.
  constexpr Index most_columns = 12;
  if (detail::is_npy(source.path()) && shape.size() == 2 && shape[1] <= most_columns &&
      shape[0] > 4 * shape[1]) {
    return "it may be a table of particles, whose columns --columns x=1,y=2,z=3,kappa=4 would name";
  }
  return "";
}

/// Names the attribute that speaks of curved coordinates, or is "".
std::string stated_curvature(GridFile const& source, Dataset const& dataset)
{
  for (std::string const& object : {dataset.path, std::string("/")}) {
    for (char const* const name : {"geometry", "Geometry", "coordinates", "Coordinates",
                                   "coordinate_system", "CoordinateSystem"}) {
      std::string const value = support::lower_case(source.metadata.text(object, name));
      for (char const* const word : {"spherical", "polar", "cylindrical"}) {
        if (value.find(word) != std::string::npos) {
          return concat("the attribute ", name, " gives its coordinates as ", value);
        }
      }
    }
  }
  return "";
}

/// The attributes dx, dy and dz leave the order of the axes open, so they serve if they are equal.
/// There must be one for all axes, or one for each.
std::vector<double> equal_widths(GridFile const& source, std::string const& object,
                                 std::size_t axes)
{
  std::vector<double> widths = source.metadata.numbers(object, "dx");
  if (widths.empty()) {
    return {};
  }
  for (char const* const name : {"dy", "dz"}) {
    for (double const width : source.metadata.numbers(object, name)) {
      widths.push_back(width);
    }
  }
  if ((widths.size() != 1 && widths.size() < axes) ||
      std::adjacent_find(widths.begin(), widths.end(), std::not_equal_to<>()) != widths.end()) {
    return {};
  }
  return {widths.front()};
}

} // namespace

bool recognise(GridFile const& /*source*/) { return true; }

StoredGrid read(GridFile const& source)
{
  bool const is_snapshot = source.metadata.has_attribute("/Header", "NumPart_ThisFile");
  bool const means_particles =
      source.request.dataset.empty() || gadget::type_in(source.request.dataset);
  require(!is_snapshot || !means_particles, source.path(),
          " is a Gadget snapshot in which those particles have no dataset Coordinates; name their ",
          "positions with --columns xyz=. Its datasets are:", listing(source.datasets));

  StoredGrid grid = source.choose();
  if (!source.given_spacing(grid.dataset).empty()) {
    return grid;
  }
  if (!read_coordinate_lists(source, grid)) {
    std::vector<Index> const shape = source.shape_of(grid.dataset);
    std::size_t const long_axes = squeezed(shape).size();
    for (std::vector<double> const& widths :
         {reversed(source.metadata.numbers("/VTKHDF", "Spacing"), shape.size()),
          equal_widths(source, grid.dataset.path, long_axes),
          equal_widths(source, "/", long_axes)}) {
      if (grid.spacing.empty()) {
        grid.spacing = widths;
      }
    }
  }
  for (std::string const& objection :
       {stated_curvature(source, grid.dataset), sign_of_particles(source, grid.dataset)}) {
    if (grid.objection.empty()) {
      grid.objection = objection;
    }
  }
  return grid;
}

} // namespace moda::io::formats::other_grid

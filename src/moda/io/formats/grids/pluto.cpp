// The .dbl.h5 and .flt.h5 files of PLUTO. /node_coords holds the Cartesian X, Y and Z of every
// corner of a cell, whatever coordinates the run had. A dataset has the axes (x3, x2, x1).
#include <moda/io/formats/grids/pluto.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>

namespace moda::io::formats::pluto {
namespace {

bool is_field(Dataset const& dataset)
{
  return dataset.path.rfind("/node_coords/", 0) != 0 && dataset.path.rfind("/cell_coords/", 0) != 0;
}

/// The values along one axis, through the first or the last nodes of all the others.
std::vector<double> line_along(GridFile const& source, Dataset const& nodes, std::size_t axis,
                               bool through_last)
{
  Part line = Part::all_of(nodes);
  for (std::size_t other = 0; other < nodes.shape.size(); ++other) {
    if (other != axis) {
      line.first[other] = through_last ? nodes.shape[other] - 1 : 0;
      line.extents[other] = 1;
    }
  }
  return source.values(nodes, line);
}

/// The faces along an axis. In a Cartesian box, their coordinate changes along no other axis.
std::vector<double> faces_along(GridFile const& source, std::size_t axis, std::size_t axes)
{
  Dataset const nodes = source.file.dataset(concat("/node_coords/", "XYZ"[axes - 1 - axis]));
  require(nodes.shape.size() == axes, source.name_of(nodes), " has shape ", tuple_text(nodes.shape),
          ", but the grid has ", axes, " axes");
  for (std::size_t other = 0; other < axes; ++other) {
    for (bool const through_last : {false, true}) {
      std::vector<double> const line = line_along(source, nodes, other, through_last);
      bool const changes =
          std::adjacent_find(line.begin(), line.end(), std::not_equal_to<>()) != line.end();
      if (other != axis && changes) {
        source.refer_to_find_mesh("a mesh of PLUTO in polar or spherical coordinates");
      }
    }
  }
  return line_along(source, nodes, axis, false);
}

} // namespace

GridText grid_text_beside(std::filesystem::path const& path)
{
  constexpr std::uintmax_t most_bytes = 1 << 28;
  std::string const text_path = path.parent_path() / "grid.out";
  GridText text;
  if (!std::filesystem::exists(text_path)) {
    return text;
  }
  std::istringstream lines(support::read_text(text_path, most_bytes));
  for (std::string line; std::getline(lines, line);) {
    if (support::trimmed(line).rfind('#', 0) != 0) {
      text.numbers += line + '\n';
      continue;
    }
    std::istringstream words(line.substr(line.find('#') + 1));
    if (std::string key; words >> key && key == "GEOMETRY:") {
      words >> text.geometry;
    }
  }
  require(!text.geometry.empty(), text_path, " has no line such as \"# GEOMETRY: CARTESIAN\"; ",
          "restore the file that PLUTO wrote, or remove it");
  return text;
}

std::vector<std::string> variables_in(GridFile const& source)
{
  std::size_t const axes = source.file.dataset("/node_coords/X").shape.size();
  std::vector<std::string> paths;
  for (Dataset const& dataset : source.datasets) {
    if (is_field(dataset) && dataset.shape.size() >= axes) {
      paths.push_back(dataset.path);
    }
  }
  return paths;
}

StoredGrid choose(GridFile source)
{
  std::string& wanted = source.request.dataset;
  // A link that leads nowhere may have been the density, so nothing is chosen in its place.
  bool const needs_default = wanted.empty() && source.metadata.broken_links().empty();
  bool const is_short_name = !wanted.empty() && !source.metadata.has(wanted);
  if (needs_default || is_short_name) {
    Variables const variables{source.path(), variables_in(source)};
    wanted = variables.names[variables.choose(wanted, source.request.companions)];
  }
  return source.choose(is_field);
}

bool recognise(GridFile const& source) { return source.metadata.has("/node_coords/X"); }

StoredGrid read(GridFile const& source)
{
  StoredGrid grid = choose(source);
  std::size_t const axes = std::min<std::size_t>(source.shape_of(grid.dataset).size(), 3);
  std::string const geometry = grid_text_beside(source.path()).geometry;
  if (geometry == "POLAR" || geometry == "SPHERICAL") {
    source.refer_to_find_mesh(
        concat("a mesh of PLUTO whose grid.out gives the geometry ", geometry));
  }
  if (geometry == "CYLINDRICAL") {
    // The least path from a point of an axisymmetric field stays in its meridional plane.
    grid.warnings.push_back(concat(source.path(), " has cylindrical coordinates, and is solved in ",
                                   "the plane of R and z; nothing escapes through the axis only ",
                                   "with --mirror ", axes - 1));
  }
  for (std::size_t axis = 0; axis < axes; ++axis) {
    std::vector<double> const faces = faces_along(source, axis, axes);
    std::optional<double> const width = even_spacing(faces);
    if (!width) {
      source.object_to_uneven(grid, concat("the cells along x", axes - axis, " are stretched"));
    }
    grid.spacing.push_back(width.value_or(0));
    grid.corner.push_back(faces.front());
  }
  return grid;
}

} // namespace moda::io::formats::pluto

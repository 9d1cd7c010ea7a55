// The .cpuNNNN files of Enzo. Each grid of its hierarchy is a group, as /Grid00000001, and the text
// file .hierarchy beside them gives the edges of each.
#include <moda/io/formats/grids/grid_formats.hpp>

#include <moda/support/files/text.hpp>

#include <filesystem>
#include <fstream>

namespace moda::io::formats::enzo {
namespace {

/// The number of the grid that a path such as "/Grid00000007/Density" lies in.
std::optional<double> grid_number(std::string const& path)
{
  constexpr std::size_t digits = 8;
  std::string const prefix = "/Grid";
  if (path.rfind(prefix, 0) != 0 || path.find('/', 1) != prefix.size() + digits) {
    return std::nullopt;
  }
  return support::to_number(path.substr(prefix.size(), digits));
}

struct Hierarchy {
  int grids = 0;
  /// Those of the grid that was asked for, in the order x, y, z.
  std::vector<double> left_edge, right_edge;
};

/// Its lines are "Key = values", and the key Grid starts the entry of each grid.
Hierarchy read_hierarchy(std::filesystem::path path, double wanted)
{
  std::ifstream file(path.replace_extension(".hierarchy"));
  Hierarchy hierarchy;
  bool is_wanted = false;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    std::string key;
    std::string word;
    words >> key >> word;
    std::vector<double> values;
    while (words >> word) {
      values.push_back(support::to_number(word).value_or(0));
    }
    if (key == "Grid") {
      ++hierarchy.grids;
      is_wanted = values == std::vector{wanted};
    } else if (is_wanted && key == "GridLeftEdge") {
      hierarchy.left_edge = values;
    } else if (is_wanted && key == "GridRightEdge") {
      hierarchy.right_edge = values;
    }
  }
  return hierarchy;
}

} // namespace

bool recognise(GridFile const& source)
{
  return !source.datasets.empty() && grid_number(source.datasets.front().path);
}

StoredGrid read(GridFile const& source)
{
  StoredGrid grid = source.choose();
  Hierarchy const hierarchy =
      read_hierarchy(source.path(), grid_number(grid.dataset.path).value_or(0));
  if (hierarchy.grids != 1) {
    grid.warnings.push_back(source.name_of(grid.dataset) +
                            " is one grid of a hierarchy of Enzo, and the others and their finer "
                            "levels are not used; yt's covering_grid joins them");
  }
  std::vector<Index> const shape = source.shape_of(grid.dataset);
  std::vector<double> const low = reversed(hierarchy.left_edge);
  std::vector<double> const high = reversed(hierarchy.right_edge);
  if (low.size() == shape.size() && high.size() == shape.size()) {
    grid.corner = low;
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      grid.spacing.push_back((high[axis] - low[axis]) / static_cast<double>(shape[axis]));
    }
  }
  return grid;
}

} // namespace moda::io::formats::enzo

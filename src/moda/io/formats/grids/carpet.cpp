// The output of Carpet, in the Einstein Toolkit. Each dataset is one component of one level of
// refinement, with a name such as "HYDROBASE::rho it=0 tl=0 rl=4 c=0". Its values are points, of
// which the first lies at `origin`.
#include <moda/io/formats/grids/carpet.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/support/files/text.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats::carpet {
namespace {

void warn_of_finer_levels(GridFile const& source, StoredGrid& grid)
{
  std::string const& name = grid.dataset.path;
  std::optional<double> const level = number_in(name, " rl=");
  if (!level) {
    return;
  }
  // The variable, the iteration and the map stand before the level.
  std::string const stem = name.substr(0, name.find(" rl=") + 4);
  std::string finest = name;
  for (Dataset const& other : source.datasets) {
    if (other.path.rfind(stem, 0) == 0 &&
        number_in(other.path, " rl=") > number_in(finest, " rl=")) {
      finest = other.path;
    }
  }
  // Another process may hold all components of the finer levels, in a file of its own.
  double const levels = source.metadata.number(run_group, "carpet_reflevels").value_or(0);
  if (finest != name) {
    grid.warnings.push_back(
        concat(source.name_of(grid.dataset), " is one level of a refined mesh, ",
               "and its finer levels are not used; the finest is \"", finest, '"'));
  } else if (*level + 1 < levels) {
    grid.warnings.push_back(concat(source.name_of(grid.dataset), " is one of ", levels,
                                   " levels of a refined mesh, and the finer ones are not used; ",
                                   "look for them in the other files of the run"));
  }
}

} // namespace

std::optional<double> number_in(std::string const& name, std::string const& key)
{
  std::size_t const at = name.find(key);
  if (at == std::string::npos) {
    return std::nullopt;
  }
  std::size_t const start = at + key.size();
  std::optional<double> const number =
      support::to_number(name.substr(start, name.find(' ', start) - start));
  if (!number || !std::isfinite(*number)) {
    return std::nullopt;
  }
  return number;
}

// Carpet reflects about the coordinate 0. That is a point of a vertex-centred grid, and lies
// between two of a cell-centred one. The ghost points behind it may have been written or not.
double mirror_plane(double origin, double delta, double ghost_points)
{
  // The number of ghost points is given as 0 where only those between processes were left out.
  constexpr double most_ghost_points = 6;
  double const plane = 0.5 - origin / delta;
  double const nearest = std::round(2 * plane) / 2;
  bool const fits = std::abs(plane - nearest) < 1e-3 && nearest >= 0 &&
                    nearest <= (ghost_points > 0 ? ghost_points : most_ghost_points) + 0.5;
  return fits ? nearest : NAN;
}

std::string curved_patch(detail::Metadata const& metadata, std::string const& dataset)
{
  if (metadata.number(dataset, "MapIsCartesian") != 0.0) {
    return "";
  }
  return concat("a mesh of several patches from Carpet, of which ", dataset, " is not Cartesian");
}

bool recognise(GridFile const& source)
{
  auto const has_delta = [&](Dataset const& dataset) {
    return source.metadata.has_attribute(dataset.path, "delta");
  };
  return std::any_of(source.datasets.begin(), source.datasets.end(), has_delta) &&
         !source.names_other_than(has_delta);
}

StoredGrid read(GridFile const& source)
{
  StoredGrid grid = source.choose();
  std::string const& path = grid.dataset.path;
  if (std::string const patch = curved_patch(source.metadata, path); !patch.empty()) {
    source.refuse_mesh(patch);
  }
  warn_of_finer_levels(source, grid);
  if (number_in(path, " c=") || number_in(path, " m=")) {
    grid.piece = "one of several components of its level";
  }

  auto const per_axis = [&](char const* name) {
    std::vector<double> const values = source.metadata.numbers(path, name);
    return reversed(values, values.size());
  };
  grid.spacing = per_axis("delta");
  std::vector<double> const origin = per_axis("origin");
  std::vector<double> ghost_points = per_axis("cctk_nghostzones");
  ghost_points.resize(origin.size(), 0);
  for (std::size_t axis = 0; axis < origin.size() && origin.size() == grid.spacing.size(); ++axis) {
    double const delta = grid.spacing[axis];
    grid.corner.push_back(origin[axis] - delta / 2);
    grid.mirror_planes.push_back(mirror_plane(origin[axis], delta, ghost_points[axis]));
  }
  return grid;
}

} // namespace moda::io::formats::carpet

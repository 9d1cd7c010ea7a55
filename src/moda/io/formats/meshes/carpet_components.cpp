// Only `origin` and `delta` place a component. They also show the centring: the points of a finer
// level include the root's if the mesh is vertex-centred, and lie between them if it is not.
#include <moda/io/formats/meshes/carpet_components.hpp>

#include <moda/io/formats/grids/carpet.hpp>

#include <cmath>

namespace moda::io::formats::carpet_mesh {
namespace {

/// A point may miss its lattice by this share of the spacing.
constexpr double off_lattice = 0.01;

/// Carpet counts its points in 32 bits.
constexpr double farthest_index = 1 << 30;

Component read_component(InputFile const& file, StoredArray const& array, std::size_t axes)
{
  detail::Metadata const metadata(file);
  std::string const& path = array.dataset.path;
  Component component;
  component.array = array;
  require(array.dataset.shape.size() == axes, component.name(), " has shape ",
          tuple_text(array.dataset.shape), ", but the mesh has ", axes, " axes");

  std::vector<double> const origin = metadata.numbers(path, "origin");
  std::vector<double> const delta = metadata.numbers(path, "delta");
  require(origin.size() == axes && delta.size() == axes, component.name(),
          " needs the attributes origin and delta, with ", axes, " numbers each");
  std::vector<double> ghosts = metadata.numbers(path, "cctk_nghostzones");
  std::vector<double> outer = metadata.numbers(path, "cctk_bbox");
  ghosts.resize(axes, 0);
  outer.resize(2 * axes, 1);

  // The attributes start with x, which is the last axis of the dataset.
  for (std::size_t i = 0; i < axes; ++i) {
    std::size_t const axis = 2 - i;
    if (!(std::isfinite(origin[i]) && std::isfinite(delta[i]) && delta[i] > 0 &&
          is_whole(ghosts[i], 0, most_cells_on_axis))) {
      throw InputError(concat(component.name(), " has the origin ", tuple_text(origin),
                              ", the delta ", tuple_text(delta), " and the ghost zones ",
                              tuple_text(ghosts), ", which make no grid"));
    }
    component.origin[axis] = origin[i];
    component.delta[axis] = delta[i];
    component.ghost_width[axis] = static_cast<Index>(ghosts[i]);
    component.is_outer_below[axis] = outer[2 * i] != 0;
    component.is_outer_above[axis] = outer[2 * i + 1] != 0;
  }
  return component;
}

bool is_near_integer(double value) { return std::abs(value - std::round(value)) <= off_lattice; }

/// The index of a component's first point along an axis. The first fine one sets the centring.
Index first_index(Component const& component, Component const& root, int axis,
                  std::optional<bool>& vertex_centred)
{
  double const refinement = std::ldexp(1.0, component.level);
  double const ratio = root.delta[axis] / component.delta[axis];
  if (std::abs(ratio / refinement - 1) > 1e-6) {
    throw InputError(concat(component.name(), " is ", ratio, " times as fine as ", root.name(),
                            ", but each level must halve the spacing on every axis"));
  }
  double index = (component.origin[axis] - root.origin[axis]) / component.delta[axis];
  if (component.level > 0 && !vertex_centred) {
    vertex_centred = is_near_integer(index);
  }
  if (vertex_centred == false) {
    // The root's first cell starts this many fine cells before its centre.
    index += (refinement - 1) / 2;
  }
  if (!is_near_integer(index) || std::abs(index) > farthest_index) {
    throw InputError(concat(component.name(), " starts at ", component.origin[axis],
                            ", which is no point of its level in the mesh of ", root.name()));
  }
  return static_cast<Index>(std::round(index));
}

} // namespace

Hierarchy read_hierarchy(MeshFile const& source, std::vector<StoredArray> const& arrays)
{
  Dataset const& first = arrays.front().dataset;
  std::size_t const axes = first.shape.size();
  require(axes >= 1 && axes <= 3, '"', first.path, "\" in ", arrays.front().file, " has shape ",
          tuple_text(first.shape), ", but a mesh has from 1 to 3 axes");

  Hierarchy hierarchy;
  std::vector<Component>& components = hierarchy.components;
  components.resize(arrays.size());
  OpenFiles files(source.file);
  for (std::size_t const i : by_file(arrays)) {
    source.require_block_shape(arrays[i].dataset, arrays[i].dataset.shape);
    components[i] = read_component(files.at(arrays[i].file), arrays[i], axes);
  }

  double const root_level = carpet::number_in(first.path, " rl=").value_or(0);
  for (Component& component : components) {
    Dataset const& dataset = component.array.dataset;
    double const level = carpet::number_in(dataset.path, " rl=").value_or(0) - root_level;
    require(is_whole(level, 0, deepest_level), component.name(), " is not within ", deepest_level,
            " levels of the coarsest");
    component.level = static_cast<int>(level);
    component.stored.high = {1, 1, 1};
    for (std::size_t i = 0; i < axes; ++i) {
      auto const axis = static_cast<int>(3 - axes + i);
      Index const low = first_index(component, components.front(), axis, hierarchy.vertex_centred);
      component.stored.low[axis] = low;
      component.stored.high[axis] = low + dataset.shape[i];
    }
  }
  return hierarchy;
}

} // namespace moda::io::formats::carpet_mesh

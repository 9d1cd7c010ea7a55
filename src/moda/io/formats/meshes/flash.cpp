// The plot and checkpoint files of FLASH. They hold an octree of blocks with even cells, usually
// with its parents. A variable has the axes (block, z, y, x). Only its bounding box places a block.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/flash.hpp>
#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/io/formats/meshes/faces.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/values.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats::flash_mesh {
namespace {

/// The datasets that have a value for each cell of each block, after any axis of bins.
Variables variables_in(MeshFile const& source, Index blocks, bool with_bins)
{
  std::size_t const block_axis = with_bins ? 1 : 0;
  Variables variables{source.path(), {}};
  for (Dataset const& dataset : source.datasets) {
    if (dataset.shape.size() == block_axis + 4 && dataset.shape[block_axis] == blocks) {
      variables.names.push_back(dataset.path);
    }
  }
  return variables;
}

Dataset choose_dataset(MeshFile const& source, Index blocks)
{
  GridRequest const& request = source.request;
  Variables const variables = variables_in(source, blocks, request.has_bins);
  require(!variables.names.empty(), source.path(), " has no variable with the axes (",
          request.has_bins ? "bin, " : "", "block, z, y, x) for its ", blocks,
          " blocks; it has:", listing(source.datasets));
  require(variables.find(request.dataset) || !source.metadata.has(request.dataset), request.dataset,
          " in ", source.path(), " describes the mesh, and holds no values on it; choose one of ",
          "these with --dataset: ", support::join(variables.names));
  return source.file.dataset(
      variables.names[variables.choose(request.dataset, request.companions)]);
}

Coordinates stated_coordinates(MeshFile const& source)
{
  std::string const name = flash::geometry_of(source);
  if (name == "cylindrical") {
    return systems::cylindrical;
  }
  if (name == "polar") {
    return systems::polar;
  }
  if (name == "spherical") {
    return systems::spherical;
  }
  require(name == "cartesian" || !source.wanted.coordinates.empty(), source.path(),
          " has the geometry \"", name, "\", which moda does not know; name its axes with ",
          "--coordinates");
  return systems::cartesian;
}

/// What all blocks have in common. A checkpoint may hold their guard cells too.
MeshBlock pattern_of_blocks(MeshFile const& source, Dataset const& dataset)
{
  std::vector<Index> const shape = source.shape_of(dataset);
  MeshBlock block;
  for (int axis = 0; axis < 3; ++axis) {
    std::string const name = concat('n', "zyx"[axis], 'b');
    auto const stored = static_cast<double>(shape[axis + 1]);
    double const own = source.metadata.number_in_table("/integer scalars", name).value_or(stored);
    double const guards = (stored - own) / 2;
    require(own >= 1 && is_whole(guards, 0, stored), source.name_of(dataset), " has shape ",
            tuple_text(dataset.shape), ", which is not that of cells in blocks with ", name, " = ",
            own);
    block.extents[axis] = static_cast<Index>(own);
    block.ghosts_below[axis] = static_cast<Index>(guards);
  }
  block.ghosts_above = block.ghosts_below;
  return block;
}

/// The coarsest level that the file holds becomes the root.
void set_levels(MeshFile const& source, std::vector<MeshBlock>& blocks)
{
  if (!source.metadata.has("/refine level")) {
    return;
  }
  auto const count = static_cast<Index>(blocks.size());
  std::vector<double> const levels = source.table(source.file.dataset("/refine level"), {count});
  int coarsest = deepest_level;
  for (Index b = 0; b < count; ++b) {
    blocks[b].level = source.level_of(b, levels[b], 1);
    coarsest = std::min(coarsest, blocks[b].level);
  }
  for (MeshBlock& block : blocks) {
    block.level -= coarsest;
  }
}

void set_covers(MeshFile const& source, std::vector<MeshBlock>& blocks)
{
  // Without the types, the solver finds out for itself where finer blocks lie.
  if (!source.metadata.has("/node type")) {
    for (MeshBlock& block : blocks) {
      block.cover = MeshBlock::Cover::any;
    }
    return;
  }
  constexpr double leaf = 1;
  constexpr double ancestor = 3;
  auto const count = static_cast<Index>(blocks.size());
  std::vector<double> const types = source.table(source.file.dataset("/node type"), {count});
  for (Index b = 0; b < count; ++b) {
    require(is_whole(types[b], leaf, ancestor), "block ", b, " in ", source.path(),
            " has the node type ", types[b], ", which is not 1, 2 or 3");
    blocks[b].cover = types[b] == leaf ? MeshBlock::Cover::none : MeshBlock::Cover::whole;
  }
}

/// The bounding boxes along one axis.
struct Intervals {
  std::string axis_name;
  double rounding = 0;
  std::vector<double> low, high;
  /// The blocks that reach the two ends of the domain.
  Index lowest = 0, highest = 0;

  std::vector<double> domain() const { return {low[lowest], high[highest]}; }
  double length() const { return high[highest] - low[lowest]; }
};

Intervals intervals_along(MeshFile const& source, Dataset const& boxes,
                          std::vector<double> const& corners, int axis)
{
  Intervals along;
  along.axis_name = std::string(1, "zyx"[axis]);
  along.rounding = rounding_of(boxes);
  Index const column = 2 - axis;
  require(column < boxes.shape[1], source.name_of(boxes), " lacks the axis ", along.axis_name);
  for (Index b = 0; b < boxes.shape[0]; ++b) {
    Index const start = 2 * (b * boxes.shape[1] + column);
    double const low = corners[start];
    double const high = corners[start + 1];
    require(low < high && std::isfinite(high - low), "block ", b, " in ", source.path(),
            " has a bounding box from ", low, " to ", high, " along ", along.axis_name);
    along.low.push_back(low);
    along.high.push_back(high);
  }
  along.lowest = std::min_element(along.low.begin(), along.low.end()) - along.low.begin();
  along.highest = std::max_element(along.high.begin(), along.high.end()) - along.high.begin();
  return along;
}

/// Sets `first` of each block on this axis, and returns the number of root cells.
Index place_blocks(MeshFile const& source, Intervals const& along, int axis,
                   std::vector<MeshBlock>& blocks)
{
  auto const count = static_cast<Index>(blocks.size());
  auto const is_root = [](MeshBlock const& block) { return block.level == 0; };
  Index const root = std::find_if(blocks.begin(), blocks.end(), is_root) - blocks.begin();
  Index const cells = blocks[root].extents[axis];
  double const roots = std::round(along.length() / (along.high[root] - along.low[root]));
  std::string const layout = concat(
      "along ", along.axis_name, ", block ", along.lowest, " and block ", along.highest, " span ",
      roots, " times the width of block ", root, ", which is on the coarsest level");
  require(is_whole(roots * static_cast<double>(cells), 1, most_cells_on_axis),
          "the bounding boxes in ", source.path(), " make no mesh: ", layout);

  double const start = along.domain().front();
  double const slack = rounding_in(along.domain(), along.rounding);
  for (Index b = 0; b < count; ++b) {
    double const width = std::ldexp(along.length() / roots, -blocks[b].level);
    double const low = (along.low[b] - start) / width;
    double const high = (along.high[b] - start) / width;
    double const place = std::round(low);
    // In widths of this block. On deep levels, rounding takes up much of one.
    double const tolerance = std::min(1e-3 + slack / width, 0.4);
    require(std::abs(low - place) <= tolerance && std::abs(high - place - 1) <= tolerance, "block ",
            b, " in ", source.path(), " has a bounding box from ", along.low[b], " to ",
            along.high[b], ", which is no place of its level in the octree; ", layout);
    blocks[b].first[axis] = static_cast<Index>(place) * cells;
  }
  return static_cast<Index>(roots) * cells;
}

/// FLASH takes its angles in degrees, but stores radians. Other writers of its layout may not.
std::vector<double> root_faces(MeshFile const& source, Intervals const& along, Index cells,
                               Coordinate coordinate, StoredMesh& mesh)
{
  std::vector<double> ends = along.domain();
  double const widest_angle = coordinate == Coordinate::theta ? pi : 2 * pi;
  if (is_angle(coordinate) && along.length() > 1.01 * widest_angle) {
    mesh.warnings.push_back(concat("in ", source.path(), ", ", name_of(coordinate), " runs from ",
                                   ends[0], " to ", ends[1], ", which is taken to be in degrees"));
    ends = {ends[0] * pi / 180, ends[1] * pi / 180};
  }
  return tidied(even_faces(ends[0], ends[1], cells), coordinate, along.rounding);
}

} // namespace

bool recognise(MeshFile const& source)
{
  // A dataset with bins has the axis of blocks in second place.
  MeshFile any_dataset = source;
  if (source.request.has_bins && source.metadata.has(source.request.dataset) &&
      source.file.dataset(source.request.dataset).shape.size() == 5) {
    any_dataset.request.dataset.clear();
  }
  return flash::recognise(any_dataset);
}

StoredMesh read(MeshFile const& source)
{
  Dataset const boxes = flash::bounding_boxes(source);
  Index const count = boxes.shape.front();
  auto const stated = source.metadata.number_in_table("/integer scalars", "globalnumblocks");
  require(stated.value_or(0) <= static_cast<double>(count), source.path(), " holds ", count,
          " of the ", stated.value_or(0), " blocks of its mesh; moda does not join the files ",
          "that outputSplitNum makes");
  Dataset const dataset = choose_dataset(source, count);
  std::vector<Index> const shape = source.shape_of(dataset);
  source.require_block_shape(dataset, dataset.shape);
  std::vector<double> const corners =
      source.table(boxes, {count, std::min<Index>(boxes.shape[1], 3), 2});

  StoredMesh mesh;
  MeshGeometry& geometry = mesh.geometry;
  MeshBlock const pattern = pattern_of_blocks(source, dataset);
  geometry.blocks.assign(count, pattern);
  geometry.fill_ghost_zones = pattern.shape() != pattern.extents;
  set_levels(source, geometry.blocks);
  set_covers(source, geometry.blocks);

  Axes const axes({pattern.extents.begin(), pattern.extents.end()});
  mesh.axes = axes.in_geometry;
  set_coordinates(source, axes, stated_coordinates(source), mesh);
  std::array<double, 3> root_cells{1, 1, 1};
  auto cells_in_blocks = static_cast<double>(count);
  for (int axis = 0; axis < 3; ++axis) {
    Coordinate const coordinate = geometry.coordinates[axis];
    if (axes.cells[axis] == 1) {
      geometry.faces[axis] = absent_faces(coordinate);
      continue;
    }
    Intervals const along = intervals_along(source, boxes, corners, axis);
    Index const cells = place_blocks(source, along, axis, geometry.blocks);
    root_cells[axis] = static_cast<double>(cells);
    cells_in_blocks *= static_cast<double>(axes.cells[axis]);
    require(may_fill(cells_in_blocks, root_cells), "the blocks in ", source.path(), " are far too ",
            "few to fill the space from block ", along.lowest, " to block ", along.highest);
    geometry.faces[axis] = root_faces(source, along, cells, coordinate, mesh);
  }
  add_requested_mirrors(source, mesh);

  auto const find_companion = [file = source.file, variables = variables_in(source, count, false),
                               shape](std::string const& name) {
    return companion_of_shape(file, variables.names[variables.named(name)], shape);
  };
  attach_values(source, whole_dataset(source, dataset), find_companion, mesh);
  return mesh;
}

} // namespace moda::io::formats::flash_mesh

// The .athdf files of Athena++. They hold the leaves of an octree, which all have one shape. A
// dataset has the axes (variable, block, x3, x2, x1), whereas attributes and tables start with x1.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/io/formats/meshes/athena_axis.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/values.hpp>

namespace moda::io::formats::athena_mesh {
namespace {

bool is_field(Dataset const& dataset) { return dataset.shape.size() == 5; }

/// The variables of a file, and the array of each.
struct Contents {
  Variables variables;
  std::vector<StoredArray> arrays;

  void add(std::string const& name, Dataset const& dataset, Index place)
  {
    variables.names.push_back(name);
    arrays.push_back({variables.path, dataset, {place}});
  }

  /// A dataset of one variable also answers to its own name.
  StoredArray named(InputFile const& file, std::string const& name) const
  {
    if (!variables.find(name) && detail::Metadata(file).has(name)) {
      Dataset const dataset = file.dataset(name);
      if (is_field(dataset) && dataset.shape.front() == 1) {
        return {file.path(), dataset, {0}};
      }
    }
    return arrays[variables.named(name)];
  }
};

/// VariableNames runs through the datasets in the order of DatasetNames.
Contents contents_of(MeshFile const& source)
{
  std::vector<std::string> const datasets = source.metadata.texts("/", "DatasetNames");
  std::vector<double> const counts = source.metadata.numbers("/", "NumVariables");
  std::vector<std::string> const names = source.metadata.texts("/", "VariableNames");
  require(counts.size() == datasets.size(), source.path(), " has ", datasets.size(),
          " DatasetNames, but ", counts.size(), " NumVariables");

  Contents contents{{source.path(), {}}, {}};
  std::size_t first = 0;
  for (std::size_t i = 0; i < datasets.size(); ++i) {
    require(is_whole(counts[i], 0, static_cast<double>(names.size() - first)), source.path(),
            " has the NumVariables ", tuple_text(counts), ", but ", names.size(), " VariableNames");
    auto const count = static_cast<Index>(counts[i]);
    // A user may have deleted a dataset to save space.
    if (source.metadata.has(datasets[i])) {
      Dataset const dataset = source.file.dataset(datasets[i]);
      require(is_field(dataset) && dataset.shape.front() == count, source.name_of(dataset),
              " has shape ", tuple_text(dataset.shape), ", but should hold ", count,
              " variables on blocks of three axes");
      for (Index place = 0; place < count; ++place) {
        contents.add(names[first + place], dataset, place);
      }
    }
    first += count;
  }
  if (datasets.empty()) {
    for (Dataset const& dataset : source.datasets) {
      if (is_field(dataset) && dataset.shape.front() == 1) {
        contents.add(dataset.path, dataset, 0);
      }
    }
  }
  return contents;
}

StoredVariable choose_variable(MeshFile const& source, Contents const& contents)
{
  GridRequest const& request = source.request;
  if (request.has_bins) {
    require(source.metadata.has(request.dataset) && is_field(source.file.dataset(request.dataset)),
            "the bins of ", source.path(), " are the variables of one of its datasets, so ",
            "--dataset must name that, as \"user_out_var\"");
    Dataset const dataset = source.file.dataset(request.dataset);
    source.require_block_shape(dataset, {dataset.shape.front()});
    return whole_dataset(source, dataset);
  }
  std::string name = request.dataset;
  if (name.empty() || contents.variables.find(name)) {
    name = contents.variables.names[contents.variables.choose(name, request.companions)];
  }
  return {name, {contents.named(source.file, name)}};
}

/// Athena++ can squeeze values into integers, and does not store the range that it used.
void warn_of_integers(MeshFile const& source, Dataset const& dataset, StoredMesh& mesh)
{
  detail::Handle const type(H5Dget_type(*source.metadata.open(dataset.path)));
  if (H5Tget_class(*type) == H5T_INTEGER) {
    mesh.warnings.push_back(source.name_of(dataset) +
                            " holds integers, which run from the vmin to the vmax of the output; "
                            "the file has neither, so they are taken as they are");
  }
}

Coordinates stated_coordinates(MeshFile const& source, StoredMesh& mesh)
{
  std::string const name = source.metadata.text("/", "Coordinates");
  if (name == "cartesian" || name == "minkowski") {
    return systems::cartesian;
  }
  if (name == "cylindrical") {
    return systems::polar;
  }
  if (name == "spherical_polar") {
    return systems::spherical;
  }
  mesh.warnings.push_back(concat(source.path(), " has ", name, " coordinates, but does not hold ",
                                 "their metric; none is applied, unless --metric gives one"));
  if (name == "schwarzschild" || name == "kerr-schild") {
    return systems::spherical;
  }
  require(!source.wanted.coordinates.empty(), source.path(), " has the coordinates \"", name,
          "\" of Athena++, whose meaning it does not tell; if x3, x2 and x1 are among those that ",
          "moda knows, name them with --coordinates");
  return systems::cartesian;
}

/// A file of one block needs no table to place it.
std::vector<double> table_of_blocks(MeshFile const& source, char const* name,
                                    std::vector<Index> const& shape)
{
  if (shape.front() == 1 && !source.metadata.has(name)) {
    return {0, 0, 0};
  }
  return source.table(source.file.dataset(name), shape);
}

std::vector<MeshBlock> place_blocks(MeshFile const& source, Index count,
                                    std::array<BlockAxis, 3> const& axes)
{
  std::vector<double> const levels = table_of_blocks(source, "/Levels", {count});
  std::vector<double> const locations = table_of_blocks(source, "/LogicalLocations", {count, 3});
  std::vector<MeshBlock> blocks(count);
  for (Index b = 0; b < count; ++b) {
    MeshBlock& block = blocks[b];
    block.level = source.level_of(b, levels[b], 0);
    for (int axis = 0; axis < 3; ++axis) {
      BlockAxis const& along = axes[axis];
      block.extents[axis] = along.cells;
      block.ghosts_below[axis] = along.ghosts;
      block.ghosts_above[axis] = along.ghosts;
      if (along.root_cells == 1) {
        continue;
      }
      double const location = locations[3 * b + 2 - axis];
      Index const places = (along.root_cells / along.cells) << block.level;
      require(is_whole(location, 0, static_cast<double>(places - 1)), "block ", b, " in ",
              source.path(), " has the location ", location, " along x", 3 - axis,
              ", but its level ", block.level, " has room for ", places, " blocks");
      block.first[axis] = static_cast<Index>(location) * along.cells;
    }
  }
  return blocks;
}

} // namespace

bool recognise(MeshFile const& source)
{
  // Output without its mesh is recognised too, so that it can be refused for that reason.
  bool const has_only_variables = source.metadata.has_attribute("/", "VariableNames") &&
                                  source.metadata.has("/LogicalLocations") &&
                                  !source.names_other_than(is_field);
  return has_only_variables || athena::recognise(source);
}

StoredMesh read(MeshFile const& source)
{
  require(source.metadata.has("/x1f"), source.path(), " is from Athena++, but has no x1f with the ",
          "faces of its cells; write it with mesh_data = true");
  Contents const contents = contents_of(source);
  StoredVariable const variable = choose_variable(source, contents);
  Dataset const& dataset = variable.arrays.front().dataset;
  std::vector<Index> const shape = variable.arrays.front().shape();
  source.require_block_shape(dataset, shape);

  StoredMesh mesh;
  warn_of_integers(source, dataset, mesh);
  Index const count = shape.front();
  std::array<BlockAxis, 3> block_axes;
  std::array<double, 3> root_cells{};
  auto cells_in_blocks = static_cast<double>(count);
  for (int axis = 0; axis < 3; ++axis) {
    block_axes[axis] = read_axis(source, 3 - axis, count, shape[axis + 1], mesh.warnings);
    root_cells[axis] = static_cast<double>(block_axes[axis].root_cells);
    cells_in_blocks *= static_cast<double>(block_axes[axis].cells);
  }
  require(may_fill(cells_in_blocks, root_cells), "the ", count, " blocks in ", source.path(),
          " are far too few to fill its RootGridSize");

  Axes const axes({block_axes[0].root_cells, block_axes[1].root_cells, block_axes[2].root_cells});
  mesh.axes = axes.in_geometry;
  set_coordinates(source, axes, stated_coordinates(source, mesh), mesh);
  mesh.geometry.blocks = place_blocks(source, count, block_axes);
  for (int axis = 0; axis < 3; ++axis) {
    set_faces(source, block_axes[axis], axis, mesh.geometry);
  }
  mesh.geometry.fill_ghost_zones =
      block_axes[0].ghosts + block_axes[1].ghosts + block_axes[2].ghosts > 0;
  add_requested_mirrors(source, mesh);

  auto const find_companion = [file = source.file, contents, shape](std::string const& name) {
    // A user may have added a dataset that has no axis of variables.
    if (!contents.variables.find(name) && detail::Metadata(file).has(name) &&
        !is_field(file.dataset(name))) {
      return companion_of_shape(file, name, shape);
    }
    StoredArray const array = contents.named(file, name);
    require(array.shape() == shape, name, " in ", file.path(), " has shape ",
            tuple_text(array.shape()), ", but the mesh has ", tuple_text(shape));
    return std::vector{array};
  };
  attach_values(source, variable, find_companion, mesh);
  return mesh;
}

} // namespace moda::io::formats::athena_mesh

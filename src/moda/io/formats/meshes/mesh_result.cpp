// The results that the moda program writes for a mesh, so that they can be solved again.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/grids/variables.hpp>
#include <moda/io/formats/meshes/mirrors.hpp>
#include <moda/io/formats/meshes/values.hpp>

namespace moda::io::formats::mesh_result {
namespace {

/// No level has more cells on an axis.
constexpr double farthest_index = 1 << 29;

/// Reads a table in the group `mesh`, whose values must be integers from `least` to `most`.
std::vector<Index> integers(MeshFile const& source, char const* name,
                            std::vector<Index> const& shape, double least, double most)
{
  Dataset const dataset = source.file.dataset(concat("/mesh/", name));
  std::vector<Index> table;
  for (double const value : source.table(dataset, shape)) {
    require(is_whole(value, least, most), source.name_of(dataset), " holds ", value,
            ", which is not an integer from ", least, " to ", most);
    table.push_back(static_cast<Index>(value));
  }
  return table;
}

/// The number of values in a list of the group `mesh`.
Index length_of(MeshFile const& source, std::string const& name, Index least)
{
  Dataset const list = source.file.dataset("/mesh/" + name);
  require(list.shape.size() == 1 && list.shape.front() >= least, source.name_of(list),
          " has shape ", tuple_text(list.shape), ", but must list at least ", least, " values");
  return list.shape.front();
}

std::vector<MeshBlock> read_blocks(MeshFile const& source)
{
  using Cover = MeshBlock::Cover;
  constexpr Cover covers[] = {Cover::none, Cover::any, Cover::whole};
  Index const count = length_of(source, "level", 1);
  auto const levels = integers(source, "level", {count}, 0, deepest_level);
  auto const cover = integers(source, "cover", {count}, 0, 2);
  auto const first = integers(source, "first", {count, 3}, 0, farthest_index);
  auto const extents = integers(source, "extents", {count, 3}, 1, most_cells_on_axis);
  auto const below = integers(source, "ghosts_below", {count, 3}, 0, most_cells_on_axis);
  auto const above = integers(source, "ghosts_above", {count, 3}, 0, most_cells_on_axis);

  std::vector<MeshBlock> blocks;
  for (Index row = 0; row < count; ++row) {
    auto const in = [&](std::vector<Index> const& table) {
      return std::array{table[3 * row], table[3 * row + 1], table[3 * row + 2]};
    };
    blocks.push_back({static_cast<int>(levels[row]), in(first), in(extents), in(below), in(above),
                      covers[cover[row]]});
  }
  return blocks;
}

void read_faces(MeshFile const& source, int axis, MeshGeometry& geometry)
{
  std::string const root_name = concat("root_faces_", axis);
  Index const root_count = length_of(source, root_name, 2);
  geometry.faces[axis] = source.table(source.file.dataset("/mesh/" + root_name), {root_count});

  Index count = 0;
  for (MeshBlock const& block : geometry.blocks) {
    count += block.extents[axis] + 1;
  }
  std::vector<double> const all =
      source.table(source.file.dataset(concat("/mesh/faces_", axis)), {count});
  auto next = all.begin();
  for (MeshBlock& block : geometry.blocks) {
    block.faces[axis].assign(next, next + block.extents[axis] + 1);
    next += block.extents[axis] + 1;
  }
}

Coordinates stated_coordinates(MeshFile const& source)
{
  std::string const stated = source.metadata.text("/", "coordinates");
  for (Coordinates order : {systems::cartesian, systems::polar, systems::spherical}) {
    std::sort(order.begin(), order.end());
    do {
      if (stated == coordinates_text(order)) {
        return order;
      }
    } while (std::next_permutation(order.begin(), order.end()));
  }
  throw InputError(concat(source.path(), " has the unknown coordinates \"", stated, '"'));
}

std::array<bool, 3> flags_of_axes(MeshFile const& source, char const* attribute)
{
  std::vector<double> flags = source.metadata.numbers("/", attribute);
  flags.resize(3);
  return {flags[0] != 0, flags[1] != 0, flags[2] != 0};
}

/// The shape of a block in the datasets, which lack some absent axes and may have spare ones.
std::vector<Index> stored_shape(MeshBlock const& block, std::vector<int> const& axes)
{
  std::vector<Index> shape;
  shape.reserve(axes.size());
  for (int const axis : axes) {
    shape.push_back(axis < 0 ? 1 : block.shape()[axis]);
  }
  return shape;
}

/// Finds the datasets of the fields. It outlives the MeshFile.
struct Fields {
  InputFile file;
  /// Each block's name in the groups of the fields. There are none if a field is one dataset.
  std::vector<std::string> boxes;
  /// The shape of each piece, without the bins.
  std::vector<std::vector<Index>> shapes;

  /// `bins` is 0 for a field without that axis.
  std::vector<StoredArray> arrays_of(std::string const& field, Index bins) const
  {
    std::vector<StoredArray> arrays;
    for (std::size_t piece = 0; piece < shapes.size(); ++piece) {
      std::string const path = boxes.empty() ? field : concat(field, '/', boxes[piece]);
      StoredArray array{file.path(), file.dataset(path)};
      std::vector<Index> shape = shapes[piece];
      if (bins != 0) {
        shape.insert(shape.begin(), bins);
        array.leading = {0};
      }
      require(array.dataset.shape == shape, array.dataset.path, " in ", file.path(), " has shape ",
              tuple_text(array.dataset.shape), ", but the mesh needs ", tuple_text(shape));
      arrays.push_back(array);
    }
    return arrays;
  }
};

std::vector<std::string> names_of_boxes(MeshFile const& source, std::size_t blocks)
{
  std::vector<std::string> names(blocks);
  for (std::string const& name : source.metadata.members("/role")) {
    double const block = source.metadata.number("/role/" + name, "block").value_or(-1);
    if (is_whole(block, 0, static_cast<double>(blocks) - 1)) {
      names[static_cast<std::size_t>(block)] = name;
    }
  }
  auto const missing = std::find(names.begin(), names.end(), "");
  require(missing == names.end(), "/role in ", source.path(), " has no box for block ",
          missing - names.begin());
  return names;
}

Fields fields_of(MeshFile const& source, StoredMesh const& mesh)
{
  std::vector<MeshBlock> const& blocks = mesh.geometry.blocks;
  bool const is_in_boxes = !source.metadata.members("/role").empty();
  Fields fields{source.file, {}, {}};
  for (MeshBlock const& block : blocks) {
    std::vector<Index> const shape = stored_shape(block, mesh.axes);
    std::array<Index, 3> const own = block.shape();
    require(squeezed(shape) == squeezed({own.begin(), own.end()}) &&
                (is_in_boxes || own == blocks.front().shape()),
            "a block in ", source.path(), " has shape ", tuple_text(own),
            ", which does not fit /mesh/axes or the other blocks");
    fields.shapes.push_back(shape);
  }
  if (is_in_boxes) {
    fields.boxes = names_of_boxes(source, blocks.size());
    return fields;
  }
  fields.shapes.resize(1);
  if (blocks.size() > 1 || source.file.dataset("/role").shape.size() > mesh.axes.size()) {
    std::vector<Index>& shape = fields.shapes.front();
    shape.insert(shape.begin(), static_cast<Index>(blocks.size()));
  }
  return fields;
}

/// Besides its own fields, a result may have some that a user has added.
std::string field_named(std::string const& path, std::string const& name)
{
  Variables const own{path, {"/tau", "/kappa", "/role"}};
  if (std::optional<std::size_t> const place = own.find(name)) {
    return own.names[*place];
  }
  return name;
}

StoredVariable choose_variable(MeshFile const& source, Fields const& fields)
{
  GridRequest const& request = source.request;
  require(!request.dataset.empty(), source.path(), " is a result of moda, with the fields tau and ",
          "kappa; choose one with --dataset");
  std::string const name = field_named(source.path(), request.dataset);
  require(source.metadata.has(name), source.path(), " has no field named \"", name,
          "\"; a result of moda has tau and kappa");
  require(fields.boxes.empty() || !source.metadata.members(name).empty(), name, " in ",
          source.path(), " is no group with a box for each block, as tau and kappa are");

  double const stated_bins = source.metadata.number("/", "bins").value_or(0);
  Index bins = 0;
  if ((name == "/tau" || name == "/kappa") && is_whole(stated_bins, 1, most_cells_on_axis)) {
    bins = static_cast<Index>(stated_bins);
  }
  require(bins <= 1 || request.has_bins, "the first axis of ", name, " in ", source.path(),
          " holds ", bins, " energy bins; give --bins");
  require(bins != 0 || !request.has_bins, name, " in ", source.path(),
          " has no axis of bins; leave out --bins");
  return {name, fields.arrays_of(name, bins), std::max<Index>(bins, 1)};
}

/// The result of a grid has the mask `escape`. That of a mesh has the same in its roles.
bool is_escape_mask(InputFile const& file, std::string const& name)
{
  return (name == "escape" || name == "/escape") && !detail::Metadata(file).has(name);
}

StoredMesh::Read marking_escape(StoredMesh::Read const& read_roles)
{
  return [read_roles](std::size_t piece, Index first, Index count,
                      InputFile::Consumer const& consume) {
    read_roles(piece, first, count, [&](Index start, double const* roles, Index size) {
      std::vector<double> mask(size);
      for (Index n = 0; n < size; ++n) {
        mask[n] = roles[n] == static_cast<double>(CellRole::escape) ? 1 : 0;
      }
      consume(start, mask.data(), size);
    });
  };
}

void attach_fields(MeshFile const& source, StoredMesh& mesh)
{
  Fields const fields = fields_of(source, mesh);
  auto const find_companion = [fields](std::string const& name) {
    return fields.arrays_of(is_escape_mask(fields.file, name) ? "/role" : name, 0);
  };
  attach_values(source, choose_variable(source, fields), find_companion, mesh);
  for (std::size_t block = 0; block < fields.boxes.size(); ++block) {
    mesh.pieces[block].name = fields.boxes[block];
  }
  mesh.open = [file = source.file, open = mesh.open](std::string const& name, Index bin) {
    StoredMesh::Read const read = open(name, bin);
    return is_escape_mask(file, name) ? marking_escape(read) : read;
  };
}

} // namespace

bool recognise(MeshFile const& source) { return grid_result::is_of_mesh(source); }

StoredMesh read(MeshFile const& source)
{
  StoredMesh mesh;
  MeshGeometry& geometry = mesh.geometry;
  geometry.blocks = read_blocks(source);
  std::vector<Index> root_shape;
  for (int axis = 0; axis < 3; ++axis) {
    read_faces(source, axis, geometry);
    root_shape.push_back(static_cast<Index>(geometry.faces[axis].size()) - 1);
  }
  for (MeshBlock const& block : geometry.blocks) {
    if (block.shape() != block.extents) {
      geometry.fill_ghost_zones = true;
    }
  }
  std::vector<Index> const axes = integers(source, "axes", {length_of(source, "axes", 1)}, -1, 2);
  mesh.axes.assign(axes.begin(), axes.end());
  set_coordinates(source, Axes(root_shape), stated_coordinates(source), mesh);

  geometry.vertex_centred = source.metadata.number("/", "vertex_centred") == 1.0;
  geometry.mirror = flags_of_axes(source, "mirror");
  geometry.mirror_high = flags_of_axes(source, "mirror_high");
  geometry.periodic = flags_of_axes(source, "periodic");
  add_requested_mirrors(source, mesh);
  if (source.metadata.number("/", "metric_components") > 0.0) {
    mesh.warnings.push_back(source.path() + " was solved with a metric, but does not hold it; none "
                                            "is applied, unless --metric gives one");
  }
  attach_fields(source, mesh);
  return mesh;
}

} // namespace moda::io::formats::mesh_result

// The table of the formats of meshes, and the public functions that choose from it.
#include <moda/io/formats/meshes/mesh_formats.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/io/formats/meshes/axes.hpp>

namespace moda::io {
namespace formats {
namespace {

struct MeshFormat {
  char const* name;
  bool (*recognise)(MeshFile const&);
  StoredMesh (*read)(MeshFile const&);
};

/// These formats state their own geometry. Any other file is a plain mesh of one block.
constexpr MeshFormat mesh_formats[] = {{"moda", mesh_result::recognise, mesh_result::read},
                                       {"Athena++", athena_mesh::recognise, athena_mesh::read},
                                       {"FLASH", flash_mesh::recognise, flash_mesh::read},
                                       {"PLUTO", pluto_mesh::recognise, pluto_mesh::read},
                                       {"Carpet", carpet_mesh::recognise, carpet_mesh::read}};

MeshFormat const* mesh_format_of(MeshFile const& source)
{
  for (MeshFormat const& format : mesh_formats) {
    if (format.recognise(source)) {
      return &format;
    }
  }
  return nullptr;
}

/// What find_grid gives, if it takes the request. Asking it keeps the two kinds of reader from
/// ever disagreeing about a file.
std::optional<StoredGrid> as_grid(MeshFile const& source)
{
  try {
    return read_grid(source);
  } catch (InputError const&) {
    return std::nullopt;
  }
}

/// A user may replace the faces of a file that holds one block, but of no other.
bool has_faces_from_user(MeshFile const& source, MeshFormat const& format)
{
  bool const is_in_request = !source.wanted.edges.empty() || !source.wanted.spacing.empty();
  if (!is_in_request && !source.metadata.has_attribute("/", "spacing")) {
    return false;
  }
  if (as_grid(source)) {
    return true;
  }
  require(!is_in_request, source.path(), " is a mesh of ", format.name,
          " that gives the faces of its own cells, so it takes neither --edges nor --spacing");
  return false;
}

} // namespace
} // namespace formats

bool holds_mesh(InputFile const& file, MeshRequest const& request)
{
  if (!request.edges.empty() || !formats::is_cartesian(request.coordinates)) {
    return true;
  }
  formats::MeshFile const source(file, request);
  // The name of a variable is no dataset, and find_grid would list all components to say so.
  if (!request.dataset.empty() && formats::carpet_mesh::recognise(source)) {
    return true;
  }
  std::optional<StoredGrid> const grid = formats::as_grid(source);
  if (grid && (grid->objection.empty() || !request.spacing.empty())) {
    return false;
  }
  if (formats::mesh_format_of(source) != nullptr) {
    return true;
  }
  return grid && formats::plain_mesh::recognise(source);
}

StoredMesh find_mesh(InputFile const& file, MeshRequest const& request)
{
  formats::MeshFile const source(file, request);
  formats::MeshFormat const* const format = formats::mesh_format_of(source);
  if (format == nullptr || formats::has_faces_from_user(source, *format)) {
    return formats::plain_mesh::read(source);
  }
  StoredMesh mesh = format->read(source);
  mesh.format = format->name;
  return mesh;
}

} // namespace moda::io

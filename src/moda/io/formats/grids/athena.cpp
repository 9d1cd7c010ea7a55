// The .athdf files of Athena++. A dataset has the axes (variable, block, x3, x2, x1), so it is a
// uniform grid only if there is one Cartesian block with one variable.
#include <moda/io/formats/grids/grid_formats.hpp>

namespace moda::io::formats::athena {

bool recognise(GridFile const& source)
{
  // Athena++ writes no dataset of three axes, but a user may have added a plain grid.
  return source.metadata.has_attribute("/", "NumMeshBlocks") &&
         source.metadata.has_attribute("/", "MeshBlockSize") &&
         !source.names_other_than([](Dataset const& dataset) { return dataset.shape.size() != 3; });
}

StoredGrid read(GridFile const& source)
{
  std::string const coordinates = source.metadata.text("/", "Coordinates");
  if (coordinates != "cartesian" && coordinates != "minkowski") {
    source.refer_to_find_mesh(concat("a mesh of Athena++ in ", coordinates, " coordinates"));
  }
  if (double const blocks = source.metadata.number("/", "NumMeshBlocks").value_or(0); blocks != 1) {
    source.refer_to_find_mesh(concat("a mesh of ", blocks, " blocks from Athena++"));
  }
  auto const is_field = [](Dataset const& dataset) { return dataset.shape.size() == 5; };
  for (Dataset const& dataset : source.datasets) {
    bool const is_meant = source.request.dataset.empty() ||
                          source.metadata.is_same(source.request.dataset, dataset.path);
    require(!is_meant || !is_field(dataset) || source.shape_of(dataset).front() == 1,
            "the first axis of ", source.name_of(dataset), " lists the variables of Athena++; ",
            "moda::io::find_mesh reads one by its name");
  }

  StoredGrid grid = source.choose(is_field);
  for (char const* const name : {"/x3f", "/x2f", "/x1f"}) {
    std::vector<double> const faces = source.values(source.file.dataset(name));
    std::optional<double> const width = even_spacing(faces);
    if (!width) {
      source.object_to_uneven(grid, concat("the faces in ", name, " are not evenly spaced"));
    } else if (faces.size() > 2) {
      grid.spacing.push_back(*width);
      grid.corner.push_back(faces.front());
    }
  }
  return grid;
}

} // namespace moda::io::formats::athena

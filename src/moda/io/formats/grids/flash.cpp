// The plot and checkpoint files of FLASH. A variable has the axes (block, z, y, x), so it is a
// uniform grid only if there is one Cartesian block.
#include <moda/io/formats/grids/flash.hpp>

#include <moda/io/formats/grids/grid_formats.hpp>
#include <moda/support/files/text.hpp>

namespace moda::io::formats::flash {

bool recognise(GridFile const& source)
{
  if (!source.metadata.has("/bounding box") ||
      !(source.metadata.has("/refine level") || source.metadata.has("/unknown names"))) {
    return false;
  }
  // Each dataset of FLASH starts with the axis of blocks. A user may have added a plain grid.
  std::vector<Index> const boxes = source.file.dataset("/bounding box").shape;
  return !source.names_other_than([&](Dataset const& dataset) {
    if (dataset.shape.empty() || boxes.empty() || dataset.shape.front() == boxes.front()) {
      return true;
    }
    // With bins, the blocks of a plane would otherwise pass for the third axis of a grid.
    std::vector<Index> const of_bin = source.shape_of(dataset);
    return of_bin.size() == 4 && of_bin.front() == boxes.front() && boxes.front() > 1;
  });
}

std::string geometry_of(GridFile const& source)
{
  for (char const* const table : {"/string scalars", "/string runtime parameters"}) {
    std::string geometry = support::lower_case(source.metadata.text_in_table(table, "geometry"));
    if (!geometry.empty() && geometry != "cartesian") {
      return geometry;
    }
  }
  return "cartesian";
}

Dataset bounding_boxes(GridFile const& source)
{
  Dataset boxes = source.file.dataset("/bounding box");
  require(boxes.shape.size() == 3 && boxes.shape[2] == 2, source.name_of(boxes), " has shape ",
          tuple_text(boxes.shape), ", which is not that of FLASH");
  return boxes;
}

StoredGrid read(GridFile const& source)
{
  if (std::string const geometry = geometry_of(source); geometry != "cartesian") {
    source.refer_to_find_mesh(concat("a mesh of FLASH in ", geometry, " coordinates"));
  }
  Dataset const boxes = bounding_boxes(source);
  if (boxes.shape.front() != 1) {
    source.refer_to_find_mesh(concat("a mesh of ", boxes.shape.front(), " blocks from FLASH"));
  }

  StoredGrid grid = source.choose([](Dataset const& dataset) { return dataset.shape.size() == 4; });
  std::vector<double> const faces = source.values(boxes);
  for (Index axis = std::min<Index>(boxes.shape[1], 3) - 1; axis >= 0; --axis) {
    Index const cells = grid.dataset.shape[3 - axis];
    if (cells > 1) {
      grid.spacing.push_back((faces[2 * axis + 1] - faces[2 * axis]) / static_cast<double>(cells));
      grid.corner.push_back(faces[2 * axis]);
    }
  }
  return grid;
}

} // namespace moda::io::formats::flash

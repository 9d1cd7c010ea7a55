// The checks that stand between a damaged file and the arithmetic on its indices.
#include <moda/io/formats/meshes/mesh_file.hpp>

#include <cmath>

namespace moda::io::formats {

std::vector<double> MeshFile::table(Dataset const& dataset, std::vector<Index> const& shape) const
{
  require(dataset.shape == shape, name_of(dataset), " has shape ", tuple_text(dataset.shape),
          ", but the mesh needs ", tuple_text(shape));
  require_complete(dataset);
  return values(dataset);
}

int MeshFile::level_of(Index block, double level, double root_level) const
{
  require(is_whole(level - root_level, 0, deepest_level), "block ", block, " in ", path(),
          " has the level ", level, ", which is not an integer from ", root_level, " to ",
          root_level + deepest_level);
  return static_cast<int>(level - root_level);
}

void MeshFile::require_block_shape(Dataset const& dataset, std::vector<Index> const& shape) const
{
  for (Index const cells : shape) {
    require(cells >= 1 && cells <= most_cells_on_axis, name_of(dataset), " has shape ",
            tuple_text(dataset.shape), ", but each axis of a mesh needs from 1 to ",
            most_cells_on_axis, " cells");
  }
}

bool is_whole(double value, double least, double most)
{
  return value >= least && value <= most && value == std::floor(value);
}

bool may_fill(double cells_in_blocks, std::array<double, 3> const& root_cells)
{
  constexpr double least_share = 1.0 / 16;
  for (double const cells : root_cells) {
    if (!is_whole(cells, 1, most_cells_on_axis)) {
      return false;
    }
  }
  return cells_in_blocks >= least_share * root_cells[0] * root_cells[1] * root_cells[2];
}

} // namespace moda::io::formats

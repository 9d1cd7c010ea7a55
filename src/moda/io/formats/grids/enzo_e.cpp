// The output of Enzo-E. Each block is a group, whose attributes are in the order x, y, z. Its
// fields have the axes (z, y, x), and usually include the ghost zones.
#include <moda/io/formats/grids/grid_formats.hpp>

namespace moda::io::formats::enzo_e {
namespace {

std::vector<std::string> blocks_in(GridFile const& source)
{
  std::vector<std::string> blocks;
  for (std::string const& name : source.metadata.members("")) {
    if (source.metadata.has_attribute(name, "enzo_CellWidth")) {
      blocks.push_back('/' + name);
    }
  }
  return blocks;
}

/// The other blocks may be in other files, so the block is also compared with the domain.
bool is_whole_domain(GridFile const& source, std::string const& block, std::size_t axes)
{
  auto const agrees = [&](char const* face) {
    std::vector<double> const of_domain = reversed(source.metadata.numbers("/", face), axes);
    std::vector<double> const of_block = reversed(source.metadata.numbers(block, face), axes);
    return of_domain.empty() || of_block.empty() || of_domain == of_block;
  };
  return blocks_in(source).size() == 1 && agrees("lower") && agrees("upper");
}

} // namespace

bool recognise(GridFile const& source) { return !blocks_in(source).empty(); }

StoredGrid read(GridFile const& source)
{
  if (std::size_t const blocks = blocks_in(source).size();
      blocks > 1 && source.request.dataset.empty()) {
    source.refuse_mesh(concat("a mesh of ", blocks, " blocks from Enzo-E"));
  }
  StoredGrid grid = source.choose();
  std::string const block = grid.dataset.path.substr(0, grid.dataset.path.rfind('/'));
  std::vector<Index> const shape = source.shape_of(grid.dataset);
  if (!is_whole_domain(source, block, shape.size())) {
    grid.warnings.push_back(source.name_of(grid.dataset) +
                            " is one block of a mesh of Enzo-E, and the others and their finer "
                            "levels are not used; yt's covering_grid joins them");
  }

  auto const per_axis = [&](char const* name) {
    std::vector<double> values = source.metadata.numbers(block, name);
    values.resize(shape.size(), 0);
    return reversed(values, shape.size());
  };
  grid.spacing = per_axis("enzo_CellWidth");
  grid.corner = per_axis("enzo_GridLeftEdge");
  std::vector<double> const ghosts = per_axis("enzo_GridStartIndex");
  std::vector<double> const with_ghosts = per_axis("enzo_GridDimension");
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    bool const has_ghosts = static_cast<double>(shape[axis]) >= with_ghosts[axis];
    grid.margin.push_back(has_ghosts ? ghosts[axis] : 0);
    grid.corner[axis] -= grid.margin[axis] * grid.spacing[axis];
  }
  grid.mirror_planes = grid.margin;
  return grid;
}

} // namespace moda::io::formats::enzo_e

// The snapshots of Cholla. The root group describes the box, in the order x, y, z, which is also
// that of the datasets' axes. Each process writes a file with its own piece.
#include <moda/io/formats/grids/grid_formats.hpp>

namespace moda::io::formats::cholla {

bool recognise(GridFile const& source)
{
  detail::Metadata const& metadata = source.metadata;
  return metadata.numbers("/", "dims").size() == 3 && metadata.numbers("/", "dx").size() == 3 &&
         metadata.numbers("/", "bounds").size() == 3;
}

StoredGrid read(GridFile const& source)
{
  detail::Metadata const& metadata = source.metadata;
  StoredGrid grid = source.choose();
  std::vector<double> const whole = metadata.numbers("/", "dims");
  std::vector<double> const widths = metadata.numbers("/", "dx");
  std::vector<double> const bounds = metadata.numbers("/", "bounds");
  std::vector<double> offset = metadata.numbers("/", "offset");
  offset.resize(3, 0);

  // The name of a slice or a projection ends in its two axes, as d_xz does.
  std::vector<Index> const shape = source.shape_of(grid.dataset);
  std::string axes = std::string("xyz").substr(0, shape.size());
  std::string const ending = grid.dataset.path.substr(grid.dataset.path.rfind('_') + 1);
  if (shape.size() == 2 && (ending == "xz" || ending == "yz")) {
    axes = ending;
  }
  bool is_piece = false;
  for (std::size_t i = 0; i < axes.size(); ++i) {
    int const axis = axes[i] - 'x';
    grid.spacing.push_back(widths[axis]);
    grid.corner.push_back(bounds[axis] + offset[axis] * widths[axis]);
    is_piece = is_piece || static_cast<double>(shape[i]) < whole[axis];
  }
  if (is_piece) {
    grid.warnings.push_back(concat(source.path(), " holds one process's piece of a box of ",
                                   tuple_text(whole), " cells, and the others are not read; join ",
                                   "them with Cholla's concatenation scripts"));
  }

  if (auto const length = metadata.number("/", "length_unit")) {
    grid.length_unit = {"length_unit", length, dimensions::length};
  }
  if (auto const density = metadata.number("/", "density_unit");
      density && grid.dataset.path == "/density") {
    grid.value_unit = {"density_unit", density, dimensions::density};
  }
  return grid;
}

} // namespace moda::io::formats::cholla

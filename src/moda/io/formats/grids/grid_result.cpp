// The results that the moda program writes for a grid, so that they can be solved again.
#include <moda/io/formats/grids/grid_formats.hpp>

namespace moda::io::formats::grid_result {

bool recognise(GridFile const& source)
{
  return source.metadata.has_attribute("/", "format_version") &&
         source.metadata.number("/", "bins");
}

bool is_of_mesh(GridFile const& source)
{
  return recognise(source) && source.metadata.has_attribute("/", "root_shape");
}

StoredGrid read(GridFile const& source)
{
  if (is_of_mesh(source)) {
    source.refer_to_find_mesh("the result of a mesh");
  }
  // An axis of bins must not be solved as an axis of space.
  double const bins = source.metadata.number("/", "bins").value_or(0);
  std::size_t const axes_of_space = source.metadata.numbers("/", "spacing").size();
  if (bins > 1 && !source.request.has_bins && !source.request.dataset.empty()) {
    Dataset const dataset = source.file.dataset(source.request.dataset);
    require(dataset.shape.size() != axes_of_space + 1, "the first axis of ",
            source.name_of(dataset), " holds ", bins, " energy bins; give --bins");
  }
  StoredGrid grid =
      source.choose([](Dataset const& dataset) { return dataset.path != "/sample_paths"; });
  grid.mirror_planes = source.metadata.numbers("/", "mirror_plane");
  return grid;
}

} // namespace moda::io::formats::grid_result

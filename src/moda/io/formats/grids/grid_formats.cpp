// The table of the formats of grids, and the public function that chooses from it.
#include <moda/io/formats/grids/grid_formats.hpp>

#include <moda/io/detail/npy_file.hpp>
#include <moda/io/detail/packing.hpp>
#include <moda/io/formats/stated_units.hpp>

#include <algorithm>

namespace moda::io {
namespace formats {
namespace {

struct GridFormat {
  char const* name;
  bool (*recognise)(GridFile const&);
  StoredGrid (*read)(GridFile const&);
};

/// The first format that recognises a file reads it, so the most general one comes last.
constexpr GridFormat grid_formats[] = {{"moda", grid_result::recognise, grid_result::read},
                                       {"Athena++", athena::recognise, athena::read},
                                       {"FLASH", flash::recognise, flash::read},
                                       {"openPMD", openpmd::recognise, openpmd::read},
                                       {"PLUTO", pluto::recognise, pluto::read},
                                       {"Enzo-E", enzo_e::recognise, enzo_e::read},
                                       {"Enzo", enzo::recognise, enzo::read},
                                       {"Cholla", cholla::recognise, cholla::read},
                                       {"Carpet", carpet::recognise, carpet::read},
                                       {"HDF5", other_grid::recognise, other_grid::read}};

/// Fills in what is the same for all formats.
void complete(GridFile const& source, StoredGrid& grid)
{
  std::string const& path = grid.dataset.path;
  if (detail::is_npy(source.path())) {
    grid.format = "NumPy";
  }
  if (std::vector<double> const given = source.given_spacing(grid.dataset); !given.empty()) {
    grid.spacing = given;
    grid.length_unit = {};
    grid.objection.clear();
  }
  if (grid.corner.empty()) {
    grid.corner = source.metadata.numbers("/", "corner");
  }
  if (grid.value_unit.name.empty()) {
    grid.value_unit = stated_unit(source.file, path, dimensions::density);
  }
  grid.missing_mark = detail::missing_mark_of(source.file, grid.dataset);
  for (std::string const& warning : source.file.warnings(grid.dataset)) {
    grid.warnings.push_back(warning);
  }
}

} // namespace

StoredGrid read_grid(GridFile const& source)
{
  refuse_other_meshes(source);
  auto const& format = *std::find_if(std::begin(grid_formats), std::end(grid_formats),
                                     [&](GridFormat const& row) { return row.recognise(source); });
  StoredGrid grid = format.read(source);
  grid.format = format.name;
  complete(source, grid);
  return grid;
}

} // namespace formats

StoredGrid find_grid(InputFile const& file, GridRequest const& request)
{
  return formats::read_grid(formats::GridFile(file, request));
}

} // namespace moda::io

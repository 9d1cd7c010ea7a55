// The meshes of openPMD. A record carries the geometry. It is the dataset itself for a scalar, and
// the group around its components for a vector.
#include <moda/io/formats/grids/grid_formats.hpp>

#include <moda/support/files/text.hpp>

#include <algorithm>

namespace moda::io::formats::openpmd {
namespace {

std::string record_of(GridFile const& source, std::string const& dataset)
{
  if (source.metadata.has_attribute(dataset, "gridSpacing")) {
    return dataset;
  }
  return dataset.substr(0, dataset.rfind('/'));
}

/// The standard has no levels of refinement. WarpX gives their records names like rho_lvl1, where
/// level 0 has no ending, and CarpetX ones like rho_lev01.
struct Level {
  std::string variable;
  double number = 0;
};

Level level_of(std::string const& record)
{
  for (std::string const mark : {"_lvl", "_lev"}) {
    if (std::size_t const at = record.rfind(mark); at != std::string::npos) {
      if (auto const number = support::to_number(record.substr(at + mark.size()))) {
        return {record.substr(0, at), *number};
      }
    }
  }
  return {record, 0};
}

void warn_of_finer_levels(GridFile const& source, std::string const& record, StoredGrid& grid)
{
  Level const own = level_of(record);
  for (Dataset const& dataset : source.datasets) {
    std::string const other = record_of(source, dataset.path);
    if (level_of(other).variable == own.variable && level_of(other).number > own.number) {
      grid.warnings.push_back(concat(source.name_of(grid.dataset), " is one level of a refined ",
                                     "mesh, and its finer levels, such as ", other,
                                     ", are not used"));
      return;
    }
  }
}

} // namespace

bool recognise(GridFile const& source) { return source.metadata.has_attribute("/", "openPMD"); }

StoredGrid read(GridFile const& source)
{
  detail::Metadata const& metadata = source.metadata;
  StoredGrid grid = source.choose();
  std::string const record = record_of(source, grid.dataset.path);
  std::string const geometry = metadata.text(record, "geometry");
  if (!geometry.empty() && geometry != "cartesian") {
    source.refuse_mesh(concat("an openPMD file in which ", record, " has the geometry ", geometry));
  }
  require(metadata.has_attribute(record, "gridSpacing") || grid.dataset.shape.size() > 1,
          source.name_of(grid.dataset),
          " is no mesh; for particles, name their species with --dataset");
  warn_of_finer_levels(source, record, grid);

  // Fortran lists the fastest axis first, whereas HDF5 shows it last.
  bool const is_fortran = metadata.text(record, "dataOrder") == "F";
  auto const per_axis = [&](char const* name) {
    std::vector<double> const values = metadata.numbers(record, name);
    return is_fortran ? reversed(values, values.size()) : values;
  };
  grid.spacing = per_axis("gridSpacing");
  grid.corner = per_axis("gridGlobalOffset");

  // Version 2 gives each axis a unit of its own. They are all brought to that of the first.
  std::vector<double> const metres = per_axis("gridUnitSI");
  if (!metres.empty() && metres.front() > 0) {
    grid.length_unit = {"gridUnitSI", 100 * metres.front(), dimensions::length};
    for (std::vector<double>* const lengths : {&grid.spacing, &grid.corner}) {
      for (std::size_t axis = 0; axis < std::min(metres.size(), lengths->size()); ++axis) {
        (*lengths)[axis] *= metres[axis] / metres.front();
      }
    }
  }
  return grid;
}

} // namespace moda::io::formats::openpmd

// Codes whose HDF5 files hold blocks or curved cells. Their datasets may have the shape of a grid,
// with a list of blocks or of variables as one of its axes.
#include <moda/io/formats/grids/grid_formats.hpp>

namespace moda::io::formats {

void refuse_other_meshes(GridFile const& source)
{
  detail::Metadata const& metadata = source.metadata;
  if (metadata.has_attribute("/Info", "NumMeshBlocks")) {
    source.refuse_mesh("a mesh of blocks from Parthenon, as AthenaPK and KHARMA write");
  }
  if (metadata.has("/Info/KeyInfo") && metadata.has("/Tree")) {
    source.refuse_mesh("a mesh of blocks from GAMER");
  }
  if (metadata.has("/Chombo_global")) {
    source.refuse_mesh("a mesh of blocks from Chombo or AMReX");
  }
  if (metadata.has("/prims") && metadata.has("/header/metric")) {
    source.refuse_mesh("a dump of iharm3d, in the coordinates of a metric");
  }
  if (metadata.has("/gridded_data_format")) {
    if (metadata.members("/data").size() > 1) {
      source.refuse_mesh("a mesh of several blocks in yt's Grid Data Format");
    }
    if (metadata.number("/simulation_parameters", "geometry").value_or(0) != 0) {
      source.refuse_mesh("a mesh in curved coordinates, in yt's Grid Data Format");
    }
  }
  if (std::string const type = metadata.text("/VTKHDF", "Type");
      !type.empty() && type != "ImageData") {
    source.refuse_mesh("a VTK file of the type " + type);
  }
  for (std::string const& name : metadata.members("")) {
    if (name.size() > 4 && name.substr(name.size() - 4) == ".vol" &&
        !metadata.members(name).empty()) {
      source.refuse_mesh("a mesh of spectral elements from SpECTRE");
    }
  }
}

} // namespace moda::io::formats

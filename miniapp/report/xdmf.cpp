// Puts the XML together from the description of a grid or of particles.
#include "report/xdmf.hpp"

#include "report/json.hpp"
#include "report/xdmf_items.hpp"

#include <algorithm>
#include <filesystem>

namespace miniapp {
namespace {

std::string whole_fields(std::string const& hdf5_path, Description const& description,
                         char const* centre, std::vector<Index> const& shown)
{
  std::vector<Index> const& shape = description.shape;
  moda::io::Part const all{std::vector<Index>(shape.size()), shape};
  std::string xml;
  for (char const* const name : {"tau", "kappa"}) {
    XdmfDataset const dataset{hdf5_path, name, shape, description.bytes_per_value()};
    xml += field_attributes(name, centre, description, dataset, all, shown);
  }
  return xml;
}

std::string uniform_mesh(PictureGrid const& grid)
{
  std::size_t const dim = grid.extents.size();
  std::vector<Index> nodes = grid.extents;
  for (Index& count : nodes) {
    ++count;
  }
  char const* const geometry = dim == 3 ? "ORIGIN_DXDYDZ" : "ORIGIN_DXDY";
  return concat(R"(<Topology TopologyType=")", dim, R"(DCoRectMesh" Dimensions=")",
                join(nodes, " "), "\"/>\n", R"(<Geometry GeometryType=")", geometry, "\">",
                list_item(grid.corner), list_item(grid.spacing), "</Geometry>\n");
}

std::string point_mesh(std::string const& hdf5_path, Index particles)
{
  XdmfDataset const positions{hdf5_path, "positions", {particles, 3}};
  return concat(R"(<Topology TopologyType="Polyvertex" NodesPerElement="1" NumberOfElements=")",
                particles, "\"/>\n<Geometry GeometryType=\"XYZ\">", positions.item(),
                "</Geometry>\n");
}

} // namespace

std::string xdmf_path(std::string const& hdf5_path)
{
  return std::filesystem::path(hdf5_path).replace_extension(".xdmf");
}

bool xdmf_can_refer_to(std::string const& hdf5_path)
{
  std::string const name = std::filesystem::path(hdf5_path).filename();
  auto const is_forbidden = [](unsigned char character) {
    bool const is_blank = character == '\t' || character == '\r' || character == '\n';
    return character == '\\' || (character < ' ' && !is_blank);
  };
  bool const is_utf8 = as_stored(name) == name;
  return is_utf8 && std::none_of(name.begin(), name.end(), is_forbidden);
}

std::string xdmf_text(std::string const& hdf5_path, Description const& description)
{
  std::string xml = "<Grid Name=\"moda\" GridType=\"Uniform\">\n";
  if (description.discretisation == Discretisation::grid) {
    xml += uniform_mesh(description.picture);
    xml += whole_fields(hdf5_path, description, "Cell", description.picture.extents);
  } else {
    xml += point_mesh(hdf5_path, description.shape.front());
    xml += whole_fields(hdf5_path, description, "Node", description.shape);
  }
  return xdmf_document(xml + "</Grid>\n");
}

} // namespace miniapp

#include <moda/io/detail/xdmf.hpp>

#include <moda/core/detail/require.hpp>

#include <filesystem>
#include <iomanip>

namespace moda::io::detail {
namespace {

using moda::detail::concat;
using moda::detail::join;

std::string escaped(std::string const& text)
{
  std::string result;
  for (char const c : text) {
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return result;
}

std::string data_item(std::string const& hdf5_path, std::string const& name,
                      std::vector<Index> const& shape, int bytes)
{
  return concat(R"(        <DataItem Format="HDF" NumberType="Float" Precision=")", bytes,
                R"(" Dimensions=")", join(shape, " "), "\">",
                escaped(std::filesystem::path(hdf5_path).filename()), ":/", name, "</DataItem>\n");
}

std::string attributes(std::string const& hdf5_path, std::vector<std::string> const& fields,
                       char const* centre, std::vector<Index> const& shape, int bytes)
{
  std::string xml;
  for (auto const& field : fields) {
    xml += concat(R"(      <Attribute Name=")", field, R"(" AttributeType="Scalar" Center=")", centre,
                  "\">\n", data_item(hdf5_path, field, shape, bytes), "      </Attribute>\n");
  }
  return xml;
}

std::string document(std::string const& grid)
{
  return R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="moda" GridType="Uniform">
)" + grid + "    </Grid>\n  </Domain>\n</Xdmf>\n";
}

} // namespace

std::string xdmf_path(std::string const& hdf5_path)
{
  return std::filesystem::path(hdf5_path).replace_extension(".xdmf");
}

std::string xdmf_text(std::string const& hdf5_path, XdmfGrid const& grid,
                      std::vector<std::string> const& fields, int bytes)
{
  std::size_t const dim = grid.extents.size();
  std::vector<Index> nodes = grid.extents;
  for (Index& count : nodes) {
    ++count;
  }
  std::ostringstream xml;
  xml << std::setprecision(17) << R"(      <Topology TopologyType=")"
      << dim << R"(DCoRectMesh" Dimensions=")" << join(nodes, " ") << R"("/>
      <Geometry GeometryType="ORIGIN_DXDY)"
      << (dim == 3 ? "DZ" : "") << "\">\n";
  for (auto const& values : {grid.corner, grid.spacing}) {
    xml << R"(        <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions=")" << dim
        << "\">";
    for (double const value : values) {
      xml << ' ' << value;
    }
    xml << " </DataItem>\n";
  }
  xml << "      </Geometry>\n";
  return document(xml.str() + attributes(hdf5_path, fields, "Cell", grid.extents, bytes));
}

std::string xdmf_text(std::string const& hdf5_path, Index particles,
                      std::vector<std::string> const& fields, int bytes)
{
  return document(concat(R"(      <Topology TopologyType="Polyvertex" NodesPerElement="1" NumberOfElements=")",
                         particles, "\"/>\n      <Geometry GeometryType=\"XYZ\">\n",
                         data_item(hdf5_path, "positions", {particles, 3}, sizeof(double)),
                         "      </Geometry>\n", attributes(hdf5_path, fields, "Node", {particles}, bytes)));
}

} // namespace moda::io::detail

#include <moda/io/detail/xdmf.hpp>

#include <moda/core/detail/require.hpp>

#include <filesystem>
#include <iomanip>

namespace moda::io::detail {
namespace {

using moda::detail::join;

std::string escaped(std::string const& text)
{
  std::string result;
  for (char const c : text) {
    result += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
  }
  return result;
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
  xml << std::setprecision(17) << R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="moda" GridType="Uniform">
      <Topology TopologyType=")"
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
  std::string const file = escaped(std::filesystem::path(hdf5_path).filename());
  for (auto const& field : fields) {
    xml << R"(      <Attribute Name=")" << field << R"(" AttributeType="Scalar" Center="Cell">
        <DataItem Format="HDF" NumberType="Float" Precision=")"
        << bytes << R"(" Dimensions=")" << join(grid.extents, " ") << "\">" << file << ":/" << field
        << "</DataItem>\n      </Attribute>\n";
  }
  xml << "    </Grid>\n  </Domain>\n</Xdmf>\n";
  return xml.str();
}

} // namespace moda::io::detail

// Puts the XML together from the description of a case.
#include "report/xdmf.hpp"

#include "report/json.hpp"

#include <algorithm>
#include <filesystem>
#include <locale>

namespace miniapp {
namespace {

std::string xml_escaped(std::string const& text)
{
  // A parser would turn a bare carriage return into a line feed.
  std::map<char, char const*> const entities{
      {'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'\r', "&#13;"}};
  std::string result;
  for (char const character : text) {
    if (auto const entity = entities.find(character); entity != entities.end()) {
      result += entity->second;
    } else {
      result += character;
    }
  }
  return result;
}

/// How XDMF names the result, which lies in the same folder.
///
/// The full form of a reference is DOMAIN:FILE:DATASET. Without the domain, the reader drops any
/// leading characters that are blank or not ASCII, cuts the name at a colon, and takes a name such
/// as CORE for a domain. The short form is the usual one, so that serves where it can.
std::string file_reference(std::string const& hdf5_path)
{
  std::filesystem::path const path(hdf5_path);
  std::string const name = path.filename();
  bool const starts_plainly = std::isgraph(name[0], std::locale::classic());
  bool const has_colon = name.find(':') != std::string::npos;
  if (!starts_plainly || has_colon || !path.has_extension()) {
    return "FILE:./" + xml_escaped(name);
  }
  return xml_escaped(name);
}

std::string dataset_item(std::string const& hdf5_path, std::string const& name,
                         std::vector<Index> const& shape, int bytes_per_value)
{
  return concat(R"(        <DataItem Format="HDF" NumberType="Float" Precision=")", bytes_per_value,
                R"(" Dimensions=")", join(shape, " "), "\">", file_reference(hdf5_path), ":/", name,
                "</DataItem>\n");
}

/// Refers to one bin of a field, which the mesh needs in the shape `shown`.
///
/// The reader applies every selection to the axes that the dataset has in the HDF5 file, whatever
/// shape the XML claims for it. So a dataset with further axes, be they of bins or of one cell,
/// needs a hyperslab. That has a start, a stride and a count for each of the dataset's axes.
std::string field_item(std::string const& hdf5_path, std::string const& name,
                       std::vector<Index> const& shown, Description const& description, int bin)
{
  std::vector<Index> stored = description.shape;
  std::vector<Index> count = description.shape;
  std::vector<Index> start(count.size(), 0);
  if (description.has_bin_axis) {
    stored.insert(stored.begin(), description.bins);
    count.insert(count.begin(), 1);
    start.insert(start.begin(), bin);
  }
  std::vector<Index> const stride(stored.size(), 1);

  std::string dataset = dataset_item(hdf5_path, name, stored, description.bytes_per_value());
  if (stored == shown) {
    return dataset;
  }
  return concat(R"(        <DataItem ItemType="HyperSlab" Dimensions=")", join(shown, " "), "\">\n",
                R"(        <DataItem Format="XML" Dimensions="3 )", stored.size(), "\">",
                join(start, " "), ' ', join(stride, " "), ' ', join(count, " "), "</DataItem>\n",
                dataset, "        </DataItem>\n");
}

/// `centre` tells whether the values belong to cells or to nodes.
std::string field_attributes(std::string const& hdf5_path, Description const& description,
                             char const* centre, std::vector<Index> const& shown)
{
  std::string xml;
  for (char const* const name : {"tau", "kappa"}) {
    for (int bin = 0; bin < description.bins; ++bin) {
      std::string title = name;
      if (description.has_bin_axis) {
        title += concat('_', bin);
      }
      xml += concat(R"(      <Attribute Name=")", title, R"(" AttributeType="Scalar" Center=")",
                    centre, "\">\n", field_item(hdf5_path, name, shown, description, bin),
                    "      </Attribute>\n");
    }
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
  std::string xml =
      concat(R"(      <Topology TopologyType=")", dim, R"(DCoRectMesh" Dimensions=")",
             join(nodes, " "), "\"/>\n", R"(      <Geometry GeometryType=")", geometry, "\">\n");
  for (std::vector<double> const& values : {grid.corner, grid.spacing}) {
    xml += concat(R"(        <DataItem Format="XML" NumberType="Float" Precision="8" Dimensions=")",
                  dim, "\">");
    for (double const value : values) {
      xml += formatted(" %.17g", value);
    }
    xml += " </DataItem>\n";
  }
  return xml + "      </Geometry>\n";
}

std::string point_mesh(std::string const& hdf5_path, Index particles)
{
  return concat(
      R"(      <Topology TopologyType="Polyvertex" NodesPerElement="1" NumberOfElements=")",
      particles, "\"/>\n      <Geometry GeometryType=\"XYZ\">\n",
      dataset_item(hdf5_path, "positions", {particles, 3}, sizeof(double)), "      </Geometry>\n");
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
  std::string xml = R"(<?xml version="1.0" encoding="UTF-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="moda" GridType="Uniform">
)";
  if (description.discretisation == Discretisation::grid) {
    xml += uniform_mesh(description.picture);
    xml += field_attributes(hdf5_path, description, "Cell", description.picture.extents);
  } else {
    xml += point_mesh(hdf5_path, description.shape.front());
    xml += field_attributes(hdf5_path, description, "Node", description.shape);
  }
  return xml + "    </Grid>\n  </Domain>\n</Xdmf>\n";
}

} // namespace miniapp

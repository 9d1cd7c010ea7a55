// Each box of leaves is a structured grid, which takes its values from a hyperslab of the result.
// One unstructured grid would open faster, but its cells would make the file seven times as large.
#include "report/mesh_xdmf.hpp"

#include "cases/common/read_field.hpp"
#include "report/mesh_nodes.hpp"
#include "report/xdmf_items.hpp"

namespace miniapp {
namespace {

using moda::io::OutputFile;
using moda::io::Part;

constexpr char const* shown_fields[] = {"tau", "kappa"};

/// XDMF's rectilinear grids need no nodes, but have the axes z, y and x, or y and x at z = 0.
bool is_rectilinear(MeshLayout const& layout)
{
  using moda::Coordinate;
  if (layout.geometry.coordinates != std::array{Coordinate::z, Coordinate::y, Coordinate::x}) {
    return false;
  }
  std::vector<int> const axes = drawn_axes(layout);
  return axes.size() == 3 || (axes == std::vector{1, 2} && flat_coordinate(layout, 0) == 0);
}

std::string rectilinear_cells(MeshLayout const& layout, LeafBox const& box)
{
  std::vector<Index> const shape = node_shape(layout, box);
  std::string faces = list_item(box.faces[2]) + list_item(box.faces[1]);
  char const* geometry = "VXVY";
  if (shape.size() == 3) {
    faces += list_item(box.faces[0]);
    geometry = "VXVYVZ";
  }
  return concat(R"(<Topology TopologyType=")", shape.size(), R"(DRectMesh" Dimensions=")",
                join(shape, " "), "\"/>\n", R"(<Geometry GeometryType=")", geometry, "\">", faces,
                "</Geometry>\n");
}

/// The nodes of the box are the rows of `nodes` from `next_node` on, and this moves that past them.
std::string cells_on_nodes(std::vector<Index> const& shape, XdmfDataset const& nodes,
                           Index& next_node)
{
  auto const count = static_cast<Index>(count_of(shape));
  std::string topology = concat(shape.size(), R"(DSMesh" Dimensions=")", join(shape, " "));
  if (shape.size() == 1) {
    // XDMF has no structured line. Without a list of connections, it pairs the nodes off in turn.
    topology = concat(R"(Polyline" NodesPerElement="2" NumberOfElements=")", count / 2);
  }
  Part const rows{{next_node, 0}, {count, 3}};
  next_node += count;
  return concat(R"(<Topology TopologyType=")", topology, "\"/>\n<Geometry GeometryType=\"XYZ\">",
                nodes.item(rows, rows.extents), "</Geometry>\n");
}

template <class Real>
XdmfDataset write_nodes(OutputFile& file, std::string const& hdf5_path,
                        std::vector<Real> const& nodes)
{
  auto const count = static_cast<Index>(nodes.size() / 3);
  XdmfDataset dataset{hdf5_path, "xdmf/nodes", {count, 3}, sizeof(Real)};
  file.write(dataset.name, dataset.shape, nodes.data());
  return dataset;
}

/// The reader cuts a name at a colon, which those of Carpet's boxes have, and follows no soft link.
/// So each box gets a second name, which also keeps the input's text out of the XML.
std::string alias_of(char const* field, Index block) { return concat("xdmf/", field, '/', block); }

void write_aliases(OutputFile& file, MeshLayout const& layout)
{
  for (std::size_t block = 0; block < layout.pieces.size(); ++block) {
    for (char const* const field : shown_fields) {
      file.link(dataset_of(field, layout.pieces[block]),
                alias_of(field, static_cast<Index>(block)));
    }
  }
}

/// The place of a box in a dataset that has this shape without its bins.
Part part_of(LeafBox const& box, MeshLayout const& layout, std::vector<Index> const& shape)
{
  Part part;
  bool const has_axis_of_blocks = shape.size() > layout.axes.size();
  if (has_axis_of_blocks) {
    part = {{box.block}, {1}};
  }
  for (int const axis : layout.axes) {
    bool const is_spare = axis < 0;
    part.first.push_back(is_spare ? 0 : box.first[axis]);
    part.extents.push_back(is_spare ? 1 : box.extents[axis]);
  }
  return part;
}

std::string fields_in(LeafBox const& box, std::string const& hdf5_path,
                      Description const& description)
{
  MeshLayout const& layout = *description.mesh;
  std::vector<Index> shown;
  for (int const axis : drawn_axes(layout)) {
    shown.push_back(box.extents[axis]);
  }
  std::string xml;
  for (char const* const field : shown_fields) {
    XdmfDataset dataset{hdf5_path, field, layout.pieces.front().shape,
                        description.bytes_per_value()};
    if (layout.is_in_boxes()) {
      dataset.name = alias_of(field, box.block);
      dataset.shape = layout.pieces[box.block].shape;
    }
    Part const part = part_of(box, layout, dataset.shape);
    xml += field_attributes(field, "Cell", description, dataset, part, shown);
  }
  return xml;
}

} // namespace

std::string prepare_mesh_xdmf(OutputFile& file, std::string const& hdf5_path,
                              Description const& description, std::vector<LeafBox> const& boxes)
{
  MeshLayout const& layout = *description.mesh;
  if (layout.is_in_boxes()) {
    write_aliases(file, layout);
  }
  std::optional<XdmfDataset> nodes;
  if (!is_rectilinear(layout)) {
    if (nodes_fit_floats(layout, boxes)) {
      nodes = write_nodes(file, hdf5_path, nodes_of<float>(layout, boxes));
    } else {
      nodes = write_nodes(file, hdf5_path, nodes_of<double>(layout, boxes));
    }
  }

  std::map<int, std::string> grids_on_level;
  Index next_node = 0;
  for (std::size_t number = 0; number < boxes.size(); ++number) {
    LeafBox const& box = boxes[number];
    std::string& xml = grids_on_level[layout.geometry.blocks[box.block].level];
    xml += concat(R"(<Grid Name="box )", number, "\" GridType=\"Uniform\">\n");
    if (nodes) {
      xml += cells_on_nodes(node_shape(layout, box), *nodes, next_node);
    } else {
      xml += rectilinear_cells(layout, box);
    }
    xml += fields_in(box, hdf5_path, description) + "</Grid>\n";
  }

  // A user can then show or hide a whole level.
  std::string levels;
  for (auto const& [level, grids] : grids_on_level) {
    levels +=
        concat(R"(<Grid Name="level )", level,
               "\" GridType=\"Collection\" CollectionType=\"Spatial\">\n", grids, "</Grid>\n");
  }
  return xdmf_document(levels);
}

} // namespace miniapp

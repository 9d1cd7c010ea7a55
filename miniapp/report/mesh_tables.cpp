// Each table has a row for each block, or for each box of leaves.
#include "report/mesh_tables.hpp"

#include <map>

namespace miniapp {
namespace {

using moda::io::OutputFile;
using Cover = moda::MeshBlock::Cover;

/// Collects the datasets of one group, row by row.
class Tables {
public:
  void add(std::string const& name, Index value) { lists_[name].push_back(value); }

  void add(std::string const& name, std::array<Index, 3> const& on_axes)
  {
    std::vector<Index>& table = triples_[name];
    table.insert(table.end(), on_axes.begin(), on_axes.end());
  }

  /// Rows differ in their number of faces, so each row's simply follow those of the one before.
  void add_faces(int axis, std::vector<double> const& faces)
  {
    faces_[axis].insert(faces_[axis].end(), faces.begin(), faces.end());
  }

  void write(OutputFile& file, std::string const& group) const
  {
    for (auto const& [name, values] : lists_) {
      file.write(concat(group, '/', name), {static_cast<Index>(values.size())}, values.data());
    }
    for (auto const& [name, values] : triples_) {
      auto const rows = static_cast<Index>(values.size() / 3);
      file.write(concat(group, '/', name), {rows, 3}, values.data());
    }
    for (int axis = 0; axis < 3; ++axis) {
      auto const count = static_cast<Index>(faces_[axis].size());
      file.write(concat(group, "/faces_", axis), {count}, faces_[axis].data());
    }
  }

private:
  std::map<std::string, std::vector<Index>> lists_, triples_;
  std::array<std::vector<double>, 3> faces_;
};

/// The reader in io/formats/meshes/mesh_result.cpp knows these numbers too.
Index number_of(Cover cover)
{
  if (cover == Cover::none) {
    return 0;
  }
  return cover == Cover::any ? 1 : 2;
}

void write_blocks(OutputFile& file, MeshLayout const& layout)
{
  Tables tables;
  for (moda::MeshBlock const& block : layout.geometry.blocks) {
    tables.add("level", block.level);
    tables.add("cover", number_of(block.cover));
    tables.add("first", block.first);
    tables.add("extents", block.extents);
    tables.add("ghosts_below", block.ghosts_below);
    tables.add("ghosts_above", block.ghosts_above);
    for (int axis = 0; axis < 3; ++axis) {
      tables.add_faces(axis, layout.faces_of(block, axis));
    }
  }
  for (int const axis : layout.axes) {
    tables.add("axes", axis);
  }
  tables.write(file, "mesh");
  for (int axis = 0; axis < 3; ++axis) {
    file.write(concat("mesh/root_faces_", axis), {layout.root_cells(axis) + 1},
               layout.geometry.faces[axis].data());
  }
}

void write_leaves(OutputFile& file, std::vector<LeafBox> const& boxes)
{
  Tables tables;
  for (LeafBox const& box : boxes) {
    tables.add("block", box.block);
    tables.add("first", box.first);
    tables.add("extents", box.extents);
    for (int axis = 0; axis < 3; ++axis) {
      tables.add_faces(axis, box.faces[axis]);
    }
  }
  tables.write(file, "leaves");
}

} // namespace

void write_mesh_tables(OutputFile& file, MeshLayout const& layout,
                       std::vector<LeafBox> const& boxes)
{
  write_blocks(file, layout);
  write_leaves(file, boxes);
  if (!layout.is_in_boxes()) {
    return;
  }
  for (std::size_t block = 0; block < layout.pieces.size(); ++block) {
    for (char const* const field : {"tau", "kappa", "role"}) {
      file.set(dataset_of(field, layout.pieces[block]), "block", static_cast<Index>(block));
    }
  }
}

} // namespace miniapp

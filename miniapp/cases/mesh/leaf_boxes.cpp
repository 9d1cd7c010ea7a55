// A leaf of an octree becomes one box, a parent none, and a block that is partly covered a few.
#include "cases/mesh/leaf_boxes.hpp"

#include "system/mpi/world.hpp"

#include <moda/support/even_faces.hpp>

#include <map>

namespace miniapp {
namespace {

using support::Cell;
using support::Region;

/// The leaves of one block that no box holds yet.
class LooseLeaves {
public:
  LooseLeaves(Cell shape, std::uint8_t const* roles)
      : shape_(shape), is_loose_(roles, roles + volume(shape))
  {
    std::transform(is_loose_.begin(), is_loose_.end(), is_loose_.begin(), is_leaf);
  }

  bool has(Index place) const { return is_loose_[place] != 0; }

  /// Grows a box from a loose leaf as far as it can, along one axis after another.
  Region take_box_from(Index place)
  {
    Region box{unflatten(shape_, place), {1, 1, 1}};
    while (has_all({box.first + Cell{0, 0, box.size.k}, {1, 1, 1}})) {
      ++box.size.k;
    }
    while (has_all({box.first + Cell{0, box.size.j, 0}, {1, 1, box.size.k}})) {
      ++box.size.j;
    }
    while (has_all({box.first + Cell{box.size.i, 0, 0}, {1, box.size.j, box.size.k}})) {
      ++box.size.i;
    }
    for (Index n = 0; n < volume(box.size); ++n) {
      is_loose_[flatten(shape_, box.first + unflatten(box.size, n))] = 0;
    }
    return box;
  }

private:
  bool has_all(Region region) const
  {
    for (Index n = 0; n < volume(region.size); ++n) {
      Cell const cell = region.first + unflatten(region.size, n);
      if (!contains(shape_, cell) || !has(flatten(shape_, cell))) {
        return false;
      }
    }
    return true;
  }

  Cell shape_;
  std::vector<std::uint8_t> is_loose_;
};

/// Ranks can share a table of numbers. A row has a box's block, its first cell and its extents.
constexpr std::size_t row_length = 7;

std::vector<Index> table_of_boxes(MeshLayout const& layout, std::uint8_t const* roles)
{
  std::vector<Index> table;
  Index number = 0;
  for (moda::MeshBlock const& block : layout.geometry.blocks) {
    Cell const shape = support::cell_from(block.shape());
    LooseLeaves loose(shape, roles);
    for (Index place = 0; place < volume(shape); ++place) {
      if (loose.has(place)) {
        auto const [first, size] = loose.take_box_from(place);
        table.insert(table.end(), {number, first.i, first.j, first.k, size.i, size.j, size.k});
      }
    }
    roles += volume(shape);
    ++number;
  }
  return table;
}

LeafBox box_in_row(MeshLayout const& layout, Index const* row)
{
  LeafBox box{row[0], {row[1], row[2], row[3]}, {row[4], row[5], row[6]}};
  moda::MeshBlock const& block = layout.geometry.blocks[box.block];
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> const faces = layout.faces_of(block, axis);
    auto const low = faces.begin() + box.first[axis] - block.ghosts_below[axis];
    box.faces[axis].assign(low, low + box.extents[axis] + 1);
  }
  return box;
}

/// On a vertex-centred mesh, the cells around the two children of a point lie a quarter of the
/// point's cell higher than that cell. Fine boxes would so leave a gap below them, and overlap
/// their neighbours above. Wherever a box ends, the coarser cells therefore take that box's face.
/// No face moves by half a cell, so each cell still holds its point.
void join_levels(MeshLayout const& layout, int axis, std::vector<LeafBox>& boxes)
{
  moda::MeshGeometry const& geometry = layout.geometry;
  int const finest = layout.levels() - 1;
  auto const level_of = [&](LeafBox const& box) { return geometry.blocks[box.block].level; };
  // Faces of different levels are the same face if they have the same index on the finest.
  auto const index_of = [&](LeafBox const& box, Index face) {
    moda::MeshBlock const& block = geometry.blocks[box.block];
    Index const on_own_level =
        block.first[axis] + box.first[axis] - block.ghosts_below[axis] + face;
    return on_own_level << (finest - block.level);
  };

  std::map<Index, int> finest_ending_at;
  for (LeafBox const& box : boxes) {
    for (Index const end : {Index{0}, box.extents[axis]}) {
      int& level = finest_ending_at[index_of(box, end)];
      level = std::max(level, level_of(box));
    }
  }
  for (LeafBox& box : boxes) {
    for (Index face = 0; face <= box.extents[axis]; ++face) {
      auto const found = finest_ending_at.find(index_of(box, face));
      if (found != finest_ending_at.end() && found->second > level_of(box)) {
        auto const [index, level] = *found;
        box.faces[axis][face] =
            support::even_face(geometry.faces[axis], true, level, index >> (finest - level));
      }
    }
  }
}

} // namespace

std::vector<LeafBox> find_leaf_boxes(MeshLayout const& layout, Array<std::uint8_t> const& roles)
{
  World const world = World::all();
  std::vector<Index> table;
  world.together([&] {
    if (roles.size() != 0) {
      table = table_of_boxes(layout, on_host(roles).data());
    }
  });
  // All solver ranks have the same table, and the others bring zeros.
  Index const size = world.most(static_cast<Index>(table.size()));
  world.together([&] { table.resize(size); });
  world.merge(table.data(), size, World::Merge::most);

  std::vector<LeafBox> boxes;
  world.together([&] {
    if (world.rank() != 0) {
      return;
    }
    for (std::size_t start = 0; start < table.size(); start += row_length) {
      boxes.push_back(box_in_row(layout, &table[start]));
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (layout.geometry.vertex_centred && layout.root_cells(axis) > 1) {
        join_levels(layout, axis, boxes);
      }
    }
  });
  return boxes;
}

} // namespace miniapp

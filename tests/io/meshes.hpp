// What the tests of the readers of meshes share. A test fills each cell of a file with a function
// of the place at which it put the cell. The reader's geometry must put each value at that place.
#pragma once

#include "io/folder.hpp"
#include "io/hdf5_writer.hpp"
#include "support/checks.hpp"

#include <moda/io/stored_mesh.hpp>

#include <set>

namespace testing_support {

using moda::Coordinate;
using moda::Index;
using moda::MeshBlock;
using moda::io::MeshRequest;
using moda::io::StoredMesh;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

using Place = std::array<double, 3>;
using Triple = std::array<Index, 3>;

inline constexpr double half_turn = 3.141592653589793;

/// No two axes weigh the same, so that any mistake in their order shows.
inline double mark_at(Place const& place) { return 50 + place[0] + 2.5 * place[1] + 7 * place[2]; }

/// The indices of a box, in C order.
inline std::vector<Triple> indices_in(Triple const& shape)
{
  std::vector<Triple> indices;
  for (Index n = 0; n < shape[0] * shape[1] * shape[2]; ++n) {
    indices.push_back({n / shape[2] / shape[1], n / shape[2] % shape[1], n % shape[2]});
  }
  return indices;
}

/// Faces along each axis. An axis of one cell counts as the place 0.
using FaceLists = std::array<std::vector<double>, 3>;

inline std::vector<double> const absent;

inline Triple cells_between(FaceLists const& faces)
{
  Triple cells{};
  for (int axis = 0; axis < 3; ++axis) {
    cells[axis] = std::max<Index>(static_cast<Index>(faces[axis].size()) - 1, 1);
  }
  return cells;
}

/// Appends the marks of the cells between these faces.
inline void add_marks(FaceLists const& faces, std::vector<double>& values)
{
  for (Triple const& index : indices_in(cells_between(faces))) {
    Place centre{};
    for (int axis = 0; axis < 3; ++axis) {
      if (faces[axis].size() > 2) {
        centre[axis] = (faces[axis][index[axis]] + faces[axis][index[axis] + 1]) / 2;
      }
    }
    values.push_back(mark_at(centre));
  }
}

/// Faces whose distances grow by a factor.
inline std::vector<double> spaced(double low, double high, int cells, double growth = 1)
{
  std::vector<double> faces;
  for (int i = 0; i <= cells; ++i) {
    double share = static_cast<double>(i) / cells;
    if (growth != 1) {
      share = (std::pow(growth, i) - 1) / (std::pow(growth, cells) - 1);
    }
    faces.push_back(low + (high - low) * share);
  }
  return faces;
}

/// A block of an octree, with its place among those of its level.
struct TreeNode {
  int level;
  Triple location;
  bool is_leaf = true;
};

/// Refines the last root, and then the last of its children, and so on. `roots` is 0 on an axis
/// that the mesh lacks.
inline std::vector<TreeNode> octree(Triple const& roots, int levels)
{
  Triple top{};
  Triple children{};
  for (int axis = 0; axis < 3; ++axis) {
    top[axis] = std::max<Index>(roots[axis], 1);
    children[axis] = roots[axis] > 0 ? 2 : 1;
  }
  std::vector<TreeNode> nodes;
  for (Triple const& location : indices_in(top)) {
    nodes.push_back({0, location});
  }
  for (int level = 1; level <= levels; ++level) {
    nodes.back().is_leaf = false;
    Triple const parent = nodes.back().location;
    for (Triple const& child : indices_in(children)) {
      nodes.push_back(
          {level, {2 * parent[0] + child[0], 2 * parent[1] + child[1], 2 * parent[2] + child[2]}});
    }
  }
  return nodes;
}

/// Reads each piece in two parts, so that the numbers of the slabs matter.
inline std::vector<double> values_of(StoredMesh const& mesh, std::string const& variable,
                                     Index bin = 0)
{
  StoredMesh::Read const read = mesh.open(variable, bin);
  std::vector<double> all;
  for (std::size_t piece = 0; piece < mesh.pieces.size(); ++piece) {
    Index const slabs = mesh.pieces[piece].shape.front();
    for (auto const& [first, count] :
         {std::pair{Index{0}, slabs / 2}, std::pair{slabs / 2, slabs - slabs / 2}}) {
      std::size_t const start = all.size();
      read(piece, first, count, [&](Index offset, double const* values, Index size) {
        EXPECT_EQ(start + offset, all.size());
        all.insert(all.end(), values, values + size);
      });
    }
  }
  return all;
}

struct MeshCell {
  int level;
  /// Its index among the cells of its level.
  Triple index;
  Place centre, width;
  double value;
};

/// Face `i` of a block, by the rules of MeshGeometry.
inline double face_of(moda::MeshGeometry const& geometry, MeshBlock const& block, int axis, Index i)
{
  std::vector<double> const& root = geometry.faces[axis];
  if (root.size() == 2) {
    return root.at(block.first[axis] + i);
  }
  if (!block.faces[axis].empty()) {
    return block.faces[axis].at(i);
  }
  double place = std::ldexp(static_cast<double>(block.first[axis] + i), -block.level);
  if (geometry.vertex_centred) {
    place += 0.5 - std::ldexp(0.5, -block.level);
  }
  std::size_t const cell = std::min(static_cast<std::size_t>(place), root.size() - 2);
  EXPECT_LE(place, root.size() - 1);
  return root[cell] + (place - static_cast<double>(cell)) * (root[cell + 1] - root[cell]);
}

/// The own cells of all blocks that are no parents.
inline std::vector<MeshCell> cells_of(StoredMesh const& mesh, std::string const& variable)
{
  std::vector<double> const values = values_of(mesh, variable);
  std::vector<MeshCell> cells;
  std::size_t next = 0;
  for (MeshBlock const& block : mesh.geometry.blocks) {
    for (Triple const& index : indices_in(block.shape())) {
      MeshCell cell{block.level, {}, {}, {}, values.at(next++)};
      bool is_own = block.cover != MeshBlock::Cover::whole;
      for (int axis = 0; axis < 3 && is_own; ++axis) {
        Index const i = index[axis] - block.ghosts_below[axis];
        is_own = i >= 0 && i < block.extents[axis];
        cell.index[axis] = block.first[axis] + i;
        cell.width[axis] = 1;
        if (is_own && mesh.geometry.faces[axis].size() > 2) {
          double const low = face_of(mesh.geometry, block, axis, i);
          cell.width[axis] = face_of(mesh.geometry, block, axis, i + 1) - low;
          cell.centre[axis] = low + cell.width[axis] / 2;
        }
      }
      if (is_own) {
        cells.push_back(cell);
      }
    }
  }
  EXPECT_EQ(next, values.size());
  return cells;
}

/// Whether each cell holds the mark of its place, and no two cells of a level have one place.
inline testing::AssertionResult has_marks_in_place(StoredMesh const& mesh,
                                                   std::string const& variable = "")
{
  std::vector<double> values;
  std::vector<double> marks;
  std::set<std::pair<int, Triple>> taken;
  for (MeshCell const& cell : cells_of(mesh, variable.empty() ? mesh.variable : variable)) {
    values.push_back(std::abs(cell.value));
    marks.push_back(std::abs(mark_at(cell.centre)));
    if (!taken.emplace(cell.level, cell.index).second) {
      return testing::AssertionFailure() << "two cells of level " << cell.level << " overlap";
    }
  }
  return all_near(values, marks, 1e-6);
}

/// The sum of the products of the cells' widths, over the axes that have more than one.
inline double space_in(StoredMesh const& mesh)
{
  double sum = 0;
  for (MeshCell const& cell : cells_of(mesh, mesh.variable)) {
    sum += cell.width[0] * cell.width[1] * cell.width[2];
  }
  return sum;
}

/// Whether the faces are even to the precision of a double.
inline testing::AssertionResult are_exactly_even(std::vector<double> const& faces)
{
  std::vector<double> widths;
  for (std::size_t i = 1; i < faces.size(); ++i) {
    widths.push_back(faces[i] - faces[i - 1]);
  }
  return all_near(widths, std::vector(widths.size(), widths.front()), 1e-12);
}

class MeshFiles : public InFolder {
protected:
  std::string file = path("mesh");
  MeshRequest request;

  bool holds() const { return moda::io::holds_mesh(moda::io::InputFile(file), request); }
  StoredMesh find() const { return moda::io::find_mesh(moda::io::InputFile(file), request); }
  std::string refused() const
  {
    return refusal([&] { find(); });
  }
};

/// These tests read the output of real simulations.
class RealMeshes : public MeshFiles {
protected:
  void SetUp() override
  {
    char const* const folder = std::getenv("MODA_TEST_DATA");
    if (folder == nullptr) {
      GTEST_SKIP() << "MODA_TEST_DATA is not set";
    }
    data_ = folder;
  }

  void use(char const* name) { file = data_ / name; }

  /// Reads a dataset without the readers of meshes.
  std::vector<double> stored(std::string const& name) const
  {
    moda::io::InputFile const input(file);
    std::vector<double> all;
    input.read(input.dataset(name), [&](Index /*first*/, double const* values, Index count) {
      std::copy_n(values, count, std::back_inserter(all));
    });
    return all;
  }

private:
  std::filesystem::path data_;
};

} // namespace testing_support

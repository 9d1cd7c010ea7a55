// The file has neither the number of ghost zones, nor a mark on a slice or a sum, nor the function
// of a spacing that a user wrote. All of these are read off the faces.
#include <moda/io/formats/meshes/athena_axis.hpp>

#include <moda/io/formats/meshes/faces.hpp>

#include <algorithm>
#include <cmath>

namespace moda::io::formats::athena_mesh {
namespace {

/// The ghost zones of the lowest block lie before the face at which the domain starts.
Index count_ghosts(std::vector<double> const& faces, Index stored_cells, double domain_start)
{
  Index const row = stored_cells + 1;
  auto lowest = faces.begin();
  for (auto block = faces.begin(); block != faces.end(); block += row) {
    if (*block < *lowest) {
      lowest = block;
    }
  }
  auto const is_nearer = [&](double a, double b) {
    return std::abs(a - domain_start) < std::abs(b - domain_start);
  };
  return std::min_element(lowest, lowest + row, is_nearer) - lowest;
}

/// The cells of a slice all hold the plane of the cut. Those of a sum are as wide as their blocks,
/// so they either span the domain or lie beside one another.
bool is_summed(BlockAxis const& along, Index blocks, std::vector<double> const& domain)
{
  double highest_start = along.face(0, 0);
  double lowest_end = along.face(0, 1);
  for (Index b = 0; b < blocks; ++b) {
    if (domain.size() >= 2 && along.face(b, 0) <= domain[0] && along.face(b, 1) >= domain[1]) {
      return true;
    }
    highest_start = std::max(highest_start, along.face(b, 0));
    lowest_end = std::min(lowest_end, along.face(b, 1));
  }
  return highest_start >= lowest_end;
}

/// The one cell of an axis that the run lacked, or the thinnest cell of a slice.
std::vector<double> only_cell(BlockAxis const& along, Index blocks, Coordinate coordinate)
{
  std::vector<double> cell{along.face(0, 0), along.face(0, 1)};
  for (Index b = 1; b < blocks; ++b) {
    if (along.face(b, 1) - along.face(b, 0) < cell[1] - cell[0]) {
      cell = {along.face(b, 0), along.face(b, 1)};
    }
  }
  double const slack = rounding_in(cell, rounding_of(along.dataset));
  bool const touches_equator = cell[0] - slack <= pi / 2 && cell[1] + slack >= pi / 2;
  bool const is_cone = coordinate == Coordinate::theta && along.is_sliced && !touches_equator;
  if ((is_angle(coordinate) && !is_cone) || cell[1] <= cell[0]) {
    return absent_faces(coordinate);
  }
  return cell;
}

/// Calls `visit(i, root_face)` for each face of a block that is also one of the root grid.
template <class Visit>
void for_root_faces(MeshBlock const& block, int axis, Visit const& visit)
{
  Index const cells_in_root_cell = Index{1} << block.level;
  for (Index i = 0; i <= block.extents[axis]; ++i) {
    if ((block.first[axis] + i) % cells_in_root_cell == 0) {
      visit(i, (block.first[axis] + i) / cells_in_root_cell);
    }
  }
}

/// Some leaf has each face of the root grid, since the leaves fill it.
std::vector<double> root_faces(MeshFile const& source, BlockAxis const& along, int axis,
                               std::vector<MeshBlock> const& blocks)
{
  std::vector<double> faces(along.root_cells + 1);
  std::vector<Index> found_in(faces.size(), -1);
  for (Index b = 0; b < static_cast<Index>(blocks.size()); ++b) {
    // Neighbours compute their common face each for itself, so they agree only so far.
    double const width = along.face(b, along.cells) - along.face(b, 0);
    double const share_of_cell = 0.01 * std::abs(width) / static_cast<double>(along.cells);
    for_root_faces(blocks[b], axis, [&](Index i, Index root_face) {
      double const face = along.face(b, i);
      if (found_in[root_face] < 0) {
        faces[root_face] = face;
        found_in[root_face] = b;
      }
      double const tolerance = share_of_cell + rounding_of(along.dataset) * std::abs(face);
      if (std::abs(face - faces[root_face]) > tolerance) {
        throw InputError(concat("by their levels and locations, block ", found_in[root_face],
                                " and block ", b, " share a face, but ",
                                source.name_of(along.dataset), " has it at ", faces[root_face],
                                " and at ", face));
      }
    });
  }
  auto const missing = std::find(found_in.begin(), found_in.end(), -1);
  require(missing == found_in.end(), "the blocks in ", source.path(), " leave a hole: none has ",
          "face ", missing - found_in.begin(), " of the root grid along x", 3 - axis);
  return faces;
}

bool has_even_blocks(BlockAxis const& along, int axis, MeshGeometry const& geometry)
{
  std::vector<double> const& root = geometry.faces[axis];
  double const root_width = (root.back() - root.front()) / static_cast<double>(along.root_cells);
  double const tolerance = rounding_in(root, rounding_of(along.dataset));
  for (Index b = 0; b < static_cast<Index>(geometry.blocks.size()); ++b) {
    MeshBlock const& block = geometry.blocks[b];
    double const width = std::ldexp(root_width, -block.level);
    for (Index i = 0; i <= along.cells; ++i) {
      double const even = root.front() + width * static_cast<double>(block.first[axis] + i);
      if (std::abs(along.face(b, i) - even) > tolerance) {
        return false;
      }
    }
  }
  return true;
}

} // namespace

BlockAxis read_axis(MeshFile const& source, int number, Index blocks, Index stored_cells,
                    std::vector<std::string>& warnings)
{
  BlockAxis along;
  along.dataset = source.file.dataset(concat("/x", number, 'f'));
  along.faces = source.table(along.dataset, {blocks, stored_cells + 1});
  auto const bad = std::find_if(along.faces.begin(), along.faces.end(),
                                [](double face) { return !std::isfinite(face); });
  require(bad == along.faces.end(), "block ", (bad - along.faces.begin()) / (stored_cells + 1),
          " has a face that is not finite in ", source.name_of(along.dataset));

  std::vector<double> const sizes = source.metadata.numbers("/", "RootGridSize");
  require(sizes.size() == 3 || blocks == 1, source.path(), " has no RootGridSize of three numbers");
  double const size = sizes.size() == 3 ? sizes[number - 1] : static_cast<double>(stored_cells);
  require(is_whole(size, 1, most_cells_on_axis), source.path(), " has the RootGridSize ",
          tuple_text(sizes), ", but each axis of a mesh needs from 1 to ", most_cells_on_axis,
          " cells");
  std::vector<double> const domain = source.metadata.numbers("/", concat("RootGridX", number));

  if (stored_cells == 1) {
    along.is_sliced = size > 1;
    if (along.is_sliced) {
      require(!is_summed(along, blocks, domain), source.path(), " holds each block's sum along x",
              number, ", which is no field on a mesh; write it without x", number, "_sum");
      warnings.push_back(concat(source.path(), " is a slice across x", number, ", so the matter ",
                                "is taken to be the same all along that axis"));
    }
    return along;
  }
  if (!domain.empty()) {
    along.ghosts = count_ghosts(along.faces, stored_cells, domain.front());
  }
  along.cells = stored_cells - 2 * along.ghosts;
  along.root_cells = static_cast<Index>(size);
  require(along.cells > 0 && along.root_cells % along.cells == 0, "along x", number,
          ", the blocks in ", source.path(), " have ", stored_cells, " cells, with ", along.ghosts,
          " ghost zones at each end, which does not divide the RootGridSize of ", size);
  return along;
}

void set_faces(MeshFile const& source, BlockAxis const& along, int axis, MeshGeometry& geometry)
{
  auto const blocks = static_cast<Index>(geometry.blocks.size());
  Coordinate const coordinate = geometry.coordinates[axis];
  std::vector<double>& root = geometry.faces[axis];
  if (along.root_cells == 1) {
    root = only_cell(along, blocks, coordinate);
    return;
  }
  root = root_faces(source, along, axis, geometry.blocks);
  bool const is_even = has_even_blocks(along, axis, geometry);
  snap_ends(root, coordinate, rounding_of(along.dataset));
  if (is_even) {
    root = even_faces(root.front(), root.back(), along.root_cells);
    return;
  }
  for (Index b = 0; b < blocks; ++b) {
    std::vector<double>& faces = geometry.blocks[b].faces[axis];
    faces.resize(along.cells + 1);
    for (Index i = 0; i <= along.cells; ++i) {
      faces[i] = along.face(b, i);
    }
    for_root_faces(geometry.blocks[b], axis,
                   [&](Index i, Index root_face) { faces[i] = root[root_face]; });
  }
}

} // namespace moda::io::formats::athena_mesh

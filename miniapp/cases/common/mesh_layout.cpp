#include "cases/common/mesh_layout.hpp"

#include "cases/common/read_field.hpp"

#include <moda/support/even_faces.hpp>
#include <moda/support/long_cells.hpp>

namespace miniapp {
namespace {

Index size_of(moda::io::MeshPiece const& piece)
{
  return static_cast<Index>(count_of(piece.shape));
}

Index slab_size_of(moda::io::MeshPiece const& piece)
{
  return size_of(piece) / piece.shape.front();
}

/// The distances across a cell of the root, along the axes that are present.
std::vector<double> widths_of(MeshLayout const& layout, std::array<Index, 3> const& cell)
{
  std::array<std::vector<double>, 3> const& faces = layout.geometry.faces;
  std::array<double, 3> centre{};
  for (int axis = 0; axis < 3; ++axis) {
    centre[axis] = (faces[axis][cell[axis]] + faces[axis][cell[axis] + 1]) / 2;
  }
  std::vector<double> widths;
  for (int axis = 0; axis < 3; ++axis) {
    if (layout.root_cells(axis) > 1) {
      std::array<double, 3> on_face = centre;
      on_face[axis] = faces[axis][cell[axis]];
      std::array<double, 3> const a = cartesian_point(layout, centre);
      std::array<double, 3> const b = cartesian_point(layout, on_face);
      widths.push_back(2 * std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]));
    }
  }
  return widths;
}

} // namespace

bool MeshLayout::is_mostly_long_cells() const
{
  // So many cells on each axis stand for all.
  constexpr int tried = 8;
  int long_cells = 0;
  for (int n = 0; n < tried * tried * tried; ++n) {
    std::array<Index, 3> cell{n / (tried * tried), n / tried % tried, n % tried};
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = (2 * cell[axis] + 1) * root_cells(axis) / (Index{2} * tried);
    }
    long_cells += support::is_long_cell(widths_of(*this, cell)) ? 1 : 0;
  }
  return 2 * long_cells > tried * tried * tried;
}

int MeshLayout::levels() const
{
  int finest = 0;
  for (moda::MeshBlock const& block : geometry.blocks) {
    finest = std::max(finest, block.level);
  }
  return finest + 1;
}

Index MeshLayout::size() const
{
  Index size = 0;
  for (moda::io::MeshPiece const& piece : pieces) {
    size += size_of(piece);
  }
  return size;
}

std::vector<double> MeshLayout::faces_of(moda::MeshBlock const& block, int axis) const
{
  std::vector<double> faces = block.faces[axis];
  for (Index n = 0; n <= block.extents[axis] && block.faces[axis].empty(); ++n) {
    faces.push_back(support::even_face(geometry.faces[axis], geometry.vertex_centred, block.level,
                                       block.first[axis] + n));
  }
  return faces;
}

Span MeshLayout::span_of(int rank, int ranks) const
{
  // A rank starts at the slab that holds the first value of an even share.
  auto const start_of = [&](int number) {
    Index const wanted = size() * std::min(number, ranks) / ranks;
    Index start = 0;
    for (moda::io::MeshPiece const& piece : pieces) {
      if (wanted < start + size_of(piece)) {
        return wanted - (wanted - start) % slab_size_of(piece);
      }
      start += size_of(piece);
    }
    return start;
  };
  Index const count = start_of(rank + 1) - start_of(rank);
  return {count != 0 ? start_of(rank) : 0, count};
}

void MeshLayout::for_each_piece(Span span,
                                std::function<void(std::size_t, Span, Index)> const& visit) const
{
  Index start = 0;
  for (std::size_t number = 0; number < pieces.size(); ++number) {
    Index const slab = slab_size_of(pieces[number]);
    Index const first = std::max(start, span.first);
    Index const end = std::min(start + size_of(pieces[number]), span.first + span.count);
    if (first < end) {
      visit(number, {(first - start) / slab, (end - first) / slab}, first - span.first);
    } else {
      visit(number, {}, 0);
    }
    start += size_of(pieces[number]);
  }
}

std::string MeshLayout::place_text(Index place) const
{
  auto piece = pieces.begin();
  for (; place >= size_of(*piece); ++piece) {
    place -= size_of(*piece);
  }
  std::string const index =
      index_text({std::vector<Index>(piece->shape.size()), piece->shape}, place);
  return piece->name.empty() ? index : concat(index, " of ", piece->name);
}

int MeshLayout::axis_named(char const* option, Index axis) const
{
  require(axis < static_cast<Index>(axes.size()), option, " names axis ", axis,
          ", but the blocks of the mesh have axes 0 to ", axes.size() - 1);
  return axes[axis];
}

void MeshLayout::set_boundaries(Request const& request)
{
  auto const set = [&](char const* option, std::vector<Index> const& named,
                       std::array<bool, 3>& flags) {
    for (Index const axis : named) {
      if (int const own = axis_named(option, axis); own >= 0) {
        flags[own] = true;
      }
    }
  };
  set("--mirror", request.mirror_axes, geometry.mirror);
  set("--mirror-high", request.mirror_high_axes, geometry.mirror_high);
  set("--periodic", request.periodic_axes, geometry.periodic);

  if (!request.escape_layer && !request.escape_mask.empty()) {
    geometry.escape_layer.fill(0);
  }
  if (request.escape_layer) {
    require(!request.escape_layer->percent || levels() == 1,
            "on a refined mesh the escape layer counts the cells of each level, so give "
            "--escape-layer a number of cells, or use --escape-mask");
    for (int axis = 0; axis < 3; ++axis) {
      geometry.escape_layer[axis] = request.escape_layer->cells_on(root_cells(axis));
    }
  }
}

std::array<double, 3> cartesian_point(MeshLayout const& layout, std::array<double, 3> const& point)
{
  using moda::Coordinate;
  std::array<Coordinate, 3> const& coordinates = layout.geometry.coordinates;
  auto const axis_of = [&](Coordinate coordinate) {
    auto const* const found = std::find(coordinates.begin(), coordinates.end(), coordinate);
    return static_cast<int>(found - coordinates.begin());
  };
  auto const has = [&](Coordinate coordinate) { return axis_of(coordinate) < 3; };
  auto const value = [&](Coordinate coordinate) { return point[axis_of(coordinate)]; };

  if (!has(Coordinate::phi)) {
    return {value(Coordinate::x), value(Coordinate::y), value(Coordinate::z)};
  }
  bool const is_axisymmetric = layout.root_cells(axis_of(Coordinate::phi)) == 1;
  double const phi = is_axisymmetric ? 0 : value(Coordinate::phi);
  auto const turned = [&](double from_axis, double z) {
    return std::array{from_axis * std::cos(phi), from_axis * std::sin(phi), z};
  };
  if (!has(Coordinate::theta)) {
    return turned(value(Coordinate::cylindrical_radius), value(Coordinate::z));
  }
  double const radius = value(Coordinate::radius);
  double const theta = value(Coordinate::theta);
  return turned(radius * std::sin(theta), radius * std::cos(theta));
}

} // namespace miniapp

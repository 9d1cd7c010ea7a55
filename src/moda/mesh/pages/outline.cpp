#include <moda/mesh/pages/outline.hpp>

#include <moda/grid/geometry.hpp>
#include <moda/mesh/faces.hpp>
#include <moda/support/coordinates.hpp>
#include <moda/support/elementary.hpp>
#include <moda/support/even_faces.hpp>

#include <cmath>

namespace moda::detail {
namespace {

/// Indices have 32 bits, and a sample may lie two extents away.
constexpr int index_bits = 29;
/// An angle may pass its limit by this much, since files keep few digits of pi.
constexpr double angle_rounding = 1e-4;
/// Faces count as evenly spaced if none is off by more than this share of a cell.
constexpr double unevenness = 1e-4;

void require_increasing(std::vector<double> const& faces, std::string const& owner)
{
  for (std::size_t n = 0; n < faces.size(); ++n) {
    require(std::isfinite(faces[n]), "face ", n, " of ", owner, " is ", faces[n]);
    if (n > 0) {
      require(faces[n] > faces[n - 1], "the faces of ", owner, " must increase, but face ", n,
              " is at ", faces[n], " and face ", n - 1, " at ", faces[n - 1]);
    }
  }
}

} // namespace

Outline::Outline(MeshGeometry const& geometry) : vertex_centred(geometry.vertex_centred)
{
  PerAxis<Index> cells{};
  for (int axis = 0; axis < 3; ++axis) {
    cells[axis] = static_cast<Index>(geometry.faces[axis].size()) - 1;
    require(cells[axis] >= 1, "axis ", axis, " of the mesh needs at least two faces");
  }
  order = AxisOrder::of(cells, {3, 2, 1});
  read_coordinates(geometry);
  read_faces(geometry);
  if (system != CoordinateSystem::cartesian) {
    close_curved_faces();
  }
  read_blocks(geometry);
  is_even = system == CoordinateSystem::cartesian && has_even_cells();
}

void Outline::read_coordinates(MeshGeometry const& geometry)
{
  using C = Coordinate;
  coordinates_ = ordered(geometry.coordinates);
  auto const are = [&](PerAxis<C> const& components) {
    return std::is_permutation(components.begin(), components.end(), coordinates_.begin());
  };
  if (are({C::x, C::y, C::z})) {
    return;
  }
  PerAxis<C> components{C::radius, C::phi, C::theta};
  system = CoordinateSystem::spherical;
  if (!are(components)) {
    components = {C::cylindrical_radius, C::phi, C::z};
    system = CoordinateSystem::cylindrical;
  }
  PerAxis<C> const& given = geometry.coordinates;
  require(are(components), "the coordinates must be x, y and z, or R, phi and z, or r, theta and ",
          "phi, in any order, and not ", name_of(given[0]), ", ", name_of(given[1]), " and ",
          name_of(given[2]));
  require(!vertex_centred, "a vertex-centred mesh needs Cartesian coordinates");
  for (int n = 0; n < 3; ++n) {
    auto const* const found = std::find(coordinates_.begin(), coordinates_.end(), components[n]);
    axis_of_component[n] = static_cast<int>(found - coordinates_.begin());
  }
}

void Outline::read_faces(MeshGeometry const& geometry)
{
  faces = ordered(geometry.faces);
  wall_below = ordered(geometry.mirror);
  wall_above = ordered(geometry.mirror_high);
  periodic = ordered(geometry.periodic);
  escape_layer = ordered(geometry.escape_layer);
  for (int axis = 0; axis < 3; ++axis) {
    require_increasing(faces[axis], axis_text(axis));
    require(escape_layer[axis] >= 0, "the escape layer cannot be negative: ", text(escape_layer));
    require(!periodic[axis] || !(wall_below[axis] || wall_above[axis]), axis_text(axis),
            " cannot be periodic and have a mirror too");
    if (!has_axis(axis)) {
      wall_below[axis] = false;
      wall_above[axis] = false;
      periodic[axis] = false;
    }
  }
  require(has_axis(2), "a mesh needs more than one root cell");
}

/// Finds the faces that the coordinates themselves close.
void Outline::close_curved_faces()
{
  int const radial = axis_of_component[0];
  int const azimuthal = axis_of_component[1];
  int const third = axis_of_component[2];
  std::vector<double> const& radii = faces[radial];
  require(radii[0] >= 0, axis_text(radial), " starts at the negative radius ", radii[0]);
  require(!periodic[radial], axis_text(radial), " cannot be periodic");
  wall_below[radial] = has_axis(radial);

  std::vector<double> const& phi = faces[azimuthal];
  double const missing_angle = 2 * pi - (phi.back() - phi.front());
  double const slack = has_axis(azimuthal) ? (phi[1] - phi[0]) / 2 : angle_rounding;
  require(missing_angle >= -slack, axis_text(azimuthal), " spans ", phi.back() - phi.front(),
          ", which is more than a full turn; angles are in radians");
  is_full_turn = has_axis(azimuthal) && missing_angle < slack;
  if (is_full_turn) {
    require(!wall_below[azimuthal] && !wall_above[azimuthal], axis_text(azimuthal),
            " spans a full turn, so it is periodic and can have no mirror");
    periodic[azimuthal] = true;
  }

  // Many codes stop a little short of the axis, where their equations are singular.
  if (system == CoordinateSystem::cylindrical) {
    has_pole_below = is_full_turn && has_axis(radial) && radii[0] < (radii[1] - radii[0]) / 2;
    return;
  }
  std::vector<double> const& theta = faces[third];
  require(theta.front() >= -angle_rounding && theta.back() <= pi + angle_rounding, axis_text(third),
          " must lie from 0 to pi, but runs from ", theta.front(), " to ", theta.back());
  require(!periodic[third], axis_text(third), " cannot be periodic");
  if (has_axis(third)) {
    bool const reaches_north = theta[0] < theta[1] - theta[0];
    bool const reaches_south = pi - theta.back() < theta.back() - theta[theta.size() - 2];
    wall_below[third] = wall_below[third] || reaches_north;
    wall_above[third] = wall_above[third] || reaches_south;
    has_pole_below = is_full_turn && reaches_north;
    has_pole_above = is_full_turn && reaches_south;
  }
}

void Outline::read_blocks(MeshGeometry const& geometry)
{
  for (MeshBlock const& given : geometry.blocks) {
    blocks.push_back({given.level, ordered(given.first), ordered(given.extents),
                      ordered(given.ghosts_below), ordered(given.ghosts_above), given.cover,
                      ordered(given.faces)});
  }
  if (blocks.empty()) {
    blocks.emplace_back().extents = extents(0);
  }
  for (std::size_t number = 0; number < blocks.size(); ++number) {
    check_block(blocks[number], number);
    finest_level = std::max(finest_level, blocks[number].level);
  }
}

void Outline::check_block(MeshBlock const& block, std::size_t number) const
{
  constexpr Index longest = Index{1} << index_bits;
  Index const longest_root = std::max({root_cells(0), root_cells(1), root_cells(2)});
  require(block.level >= 0 && block.level < index_bits && longest_root <= longest >> block.level,
          "block ", number, " is on level ", block.level, ", but levels count from 0, and none ",
          "can have more than 2^29 cells on an axis");
  PerAxis<Index> const whole = extents(block.level);
  for (int axis = 0; axis < 3; ++axis) {
    Index const first = block.first[axis];
    if (first < 0 || block.extents[axis] < 1 || block.extents[axis] > whole[axis] - first) {
      throw InputError(concat("block ", number, " has ", text(block.extents), " cells from ",
                              text(block.first), ", which do not lie within the ", text(whole),
                              " of level ", block.level));
    }
    for (Index const ghosts : {block.ghosts_below[axis], block.ghosts_above[axis]}) {
      require(ghosts >= 0 && ghosts < longest / 2, "block ", number, " cannot have ", ghosts,
              " ghost zones");
    }
    if (!block.faces[axis].empty()) {
      check_faces_of_block(block, number, axis);
    }
  }
}

void Outline::check_faces_of_block(MeshBlock const& block, std::size_t number, int axis) const
{
  std::vector<double> const& own = block.faces[axis];
  std::string const owner = concat("block ", number, " on ", axis_text(axis));
  require(static_cast<Index>(own.size()) == block.extents[axis] + 1, owner, " has ",
          block.extents[axis], " cells, but ", own.size(), " faces");
  require_increasing(own, owner);
  for (Index n = 0; n < block.extents[axis]; ++n) {
    Index const root = (block.first[axis] + n) >> block.level;
    double const low = faces[axis][root];
    double const high = faces[axis][root + 1];
    double const middle = (own[n] + own[n + 1]) / 2;
    // The points of a vertex-centred level reach a little beyond the root's cell.
    double const margin = vertex_centred ? (high - low) / 2 : 0;
    require(middle >= low - margin && middle <= high + margin, "cell ", n, " of ", owner,
            " lies at ", middle, ", outside its root cell from ", low, " to ", high);
  }
}

bool Outline::has_even_cells() const
{
  auto const are_even = [&](std::vector<double> const& given, int axis, int level, Index first) {
    double const root_width =
        (faces[axis].back() - faces[axis].front()) / static_cast<double>(root_cells(axis));
    double const width = std::ldexp(root_width, -level);
    double const start = even_face(axis, level, 0) + static_cast<double>(first) * width;
    for (std::size_t n = 0; n < given.size(); ++n) {
      if (std::abs(given[n] - start - static_cast<double>(n) * width) > unevenness * width) {
        return false;
      }
    }
    return true;
  };
  for (int axis = 0; axis < 3; ++axis) {
    auto const is_even_block = [&](MeshBlock const& block) {
      return are_even(block.faces[axis], axis, block.level, block.first[axis]);
    };
    if (has_axis(axis) && (!are_even(faces[axis], axis, 0, 0) ||
                           !std::all_of(blocks.begin(), blocks.end(), is_even_block))) {
      return false;
    }
  }
  return true;
}

PerAxis<Index> Outline::extents(int level) const
{
  PerAxis<Index> cells{};
  for (int axis = 0; axis < 3; ++axis) {
    cells[axis] = cells_on_level(level, root_cells(axis), vertex_centred, periodic[axis]);
  }
  return cells;
}

double Outline::even_face(int axis, int level, Index index) const
{
  return support::even_face(faces[axis], vertex_centred, level, index);
}

Box Outline::as_box() const
{
  GridGeometry<3> root(extents(0));
  for (int axis = 0; axis < 3; ++axis) {
    // An absent axis has no width that counts, and the last axis is never absent.
    int const measured = has_axis(axis) ? axis : 2;
    root.spacing[axis] = (faces[measured].back() - faces[measured].front()) /
                         static_cast<double>(root_cells(measured));
  }
  root.mirror = wall_below;
  root.mirror_high = wall_above;
  root.periodic = periodic;
  root.vertex_centred.fill(vertex_centred);
  Box box(root);
  box.whole = extents(finest_level);
  return box;
}

std::string Outline::text(PerAxis<Index> const& values) const
{
  return tuple_text(order.per_axis(AxisOrder{}.strides(values)));
}

std::string Outline::place_text(int level, Cell index) const
{
  PerAxis<Index> const indices = AxisOrder{}.per_axis(index);
  std::vector<std::string> parts;
  for (int axis = 0; axis < 3; ++axis) {
    if (has_axis(axis)) {
      double const low = even_face(axis, level, indices[axis]);
      double const high = even_face(axis, level, indices[axis] + 1);
      parts.push_back(concat(name_of(coordinates_[axis]), " = ", (low + high) / 2));
    }
  }
  return join(parts);
}

std::string Outline::axis_text(int axis) const
{
  PerAxis<int> const callers_axes{order.i, order.j, order.k};
  return concat("axis ", callers_axes[axis], " (", name_of(coordinates_[axis]), ')');
}

} // namespace moda::detail

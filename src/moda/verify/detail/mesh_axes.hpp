// The axes of a mesh: their cells on each level, and what lies beyond their faces.
//
// The checks of a mesh run on the host, keep the caller's order of axes, and follow docs/meshes.md.
#pragma once

#include <moda/grid/mesh_geometry.hpp>
#include <moda/support/elementary.hpp>
#include <moda/verify/detail/checked_grid.hpp>

#include <optional>

namespace moda::verify::detail::mesh {

inline int along(Cell cell, int axis) { return std::array{cell.i, cell.j, cell.k}[axis]; }

/// The offset of so many cells along one axis.
inline Cell offset_along(int axis, int cells = 1)
{
  constexpr Cell units[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  return cells * units[axis];
}

/// A cell of one level, whether or not a block has it.
struct Place {
  int level;
  Cell index;

  /// The cell of a coarser level that holds this one. A negative index is rounded down too.
  Place on_level(int coarser) const
  {
    int const shift = level - coarser;
    return {coarser, {index.i >> shift, index.j >> shift, index.k >> shift}};
  }
};

struct Axis {
  /// The faces of the root's cells.
  std::vector<double> faces;
  /// Every wall counts as a mirror.
  Ends ends;
  Index escape_layer;
  bool is_full_turn = false;
  /// Whether steps may cross the ends.
  bool has_low_pole = false, has_high_pole = false;

  int root_cells() const { return static_cast<int>(faces.size()) - 1; }
  bool is_present() const { return root_cells() > 1; }
  double span() const { return faces.back() - faces.front(); }
  double mean_spacing() const { return span() / root_cells(); }
  double root_width(int cell) const { return faces[cell + 1] - faces[cell]; }

  /// The number of parts into which a level divides a cell of the root.
  int parts_on(int level) const { return is_present() ? 1 << level : 1; }

  int cells_on(int level) const
  {
    if (ends.vertex_centred && !ends.periodic) {
      return (root_cells() - 1) * parts_on(level) + 1;
    }
    return root_cells() * parts_on(level);
  }

  /// The low face of a cell, if the root's cells are divided evenly.
  double even_face(int level, int index) const
  {
    double const part = 1.0 / parts_on(level);
    double in_root_cells = index * part;
    if (ends.vertex_centred) {
      in_root_cells += (1 - part) / 2; // The first points of all levels coincide.
    }
    int const root = std::min(static_cast<int>(in_root_cells), root_cells() - 1);
    return faces[root] + (in_root_cells - root) * root_width(root);
  }

  bool is_in_escape_layer(int level, int index) const
  {
    if (!is_present() || ends.periodic) {
      return false;
    }
    return (!ends.low_mirror && index < escape_layer) ||
           (!ends.high_mirror && cells_on(level) - index <= escape_layer);
  }

  /// The cell that stands for an index behind a wall or across a periodic face. Beyond an open face
  /// the result lies outside too.
  int image(int level, int index) const
  {
    int const cells = cells_on(level);
    if (index >= 0 && index < cells) {
      return index;
    }
    return ends.periodic ? support::modulo(index, cells) : ends.reflected(index, cells);
  }
};

enum class System { cartesian, cylindrical, spherical };

/// Where an offset from a cell leads.
struct Arrival {
  Place place;
  /// This is 1 on an axis whose high periodic face was crossed, and -1 for the low one.
  Cell turns;
  /// The offset, but reversed along the axis whose pole was crossed.
  Cell heading;
};

class Axes {
public:
  explicit Axes(MeshGeometry const& geometry)
  {
    for (int number = 0; number < 3; ++number) {
      Axis& axis = axes_[number];
      axis.faces = geometry.faces[number];
      support::require(axis.faces.size() >= 2, "each axis of a mesh needs at least two faces");
      axis.escape_layer = geometry.escape_layer[number];
      if (axis.is_present()) {
        axis.ends = {geometry.mirror[number], geometry.mirror_high[number],
                     geometry.periodic[number], geometry.vertex_centred};
      }
    }
    find_components(geometry.coordinates);
    if (system_ != System::cartesian) {
      close_curved_faces();
    }
    is_even_ = system_ == System::cartesian && has_even_faces(geometry.blocks);
    is_vertex_centred_ = geometry.vertex_centred;
  }

  Axis const& operator[](int axis) const { return axes_[axis]; }
  System system() const { return system_; }
  bool is_vertex_centred() const { return is_vertex_centred_; }

  /// Whether each level is a uniform grid.
  bool is_even() const { return is_even_; }

  /// The components of a vector are the axes of a Cartesian mesh, or R, phi and z, or r, phi and
  /// theta.
  int axis_of(int component) const { return axis_of_[component]; }

  Cell cells_on(int level) const
  {
    return {axes_[0].cells_on(level), axes_[1].cells_on(level), axes_[2].cells_on(level)};
  }

  support::PerAxis<double> mean_spacing() const
  {
    return {axes_[0].mean_spacing(), axes_[1].mean_spacing(), axes_[2].mean_spacing()};
  }

  Place image(Place place) const
  {
    int const level = place.level;
    return {level,
            {axes_[0].image(level, place.index.i), axes_[1].image(level, place.index.j),
             axes_[2].image(level, place.index.k)}};
  }

  /// Follows an offset of up to two cells as a step does, which crosses no wall but a pole.
  std::optional<Arrival> follow(Place start, Cell offset) const
  {
    Arrival arrival{{start.level, start.index + offset}, {0, 0, 0}, offset};
    Cell& index = arrival.place.index;
    for (int number = 0; number < 3; ++number) {
      Axis const& axis = axes_[number];
      int const end = along(start.index + offset, number);
      if (end >= 0 && end < axis.cells_on(start.level)) {
        continue;
      }
      index = index + offset_along(number, axis.image(start.level, end) - end);
      if (axis.ends.periodic) {
        arrival.turns = arrival.turns + offset_along(number, end < 0 ? -1 : 1);
        continue;
      }
      bool const is_pole = end < 0 ? axis.has_low_pole : axis.has_high_pole;
      int const phi = axis_of_[1];
      int const half_turn = axes_[phi].root_cells() / 2 * axes_[phi].parts_on(start.level);
      int const around = along(start.index, phi);
      if (!is_pole || along(offset, phi) != 0 || around >= 2 * half_turn) {
        return std::nullopt;
      }
      index = index + offset_along(phi, around < half_turn ? half_turn : -half_turn);
      arrival.heading = offset - offset_along(number, 2 * along(offset, number));
    }
    return arrival;
  }

private:
  void find_components(support::PerAxis<Coordinate> const& coordinates)
  {
    auto const axis_with = [&](Coordinate wanted) {
      auto const* const found = std::find(coordinates.begin(), coordinates.end(), wanted);
      return static_cast<int>(found - coordinates.begin());
    };
    if (axis_with(Coordinate::radius) < 3) {
      system_ = System::spherical;
      axis_of_ = {axis_with(Coordinate::radius), axis_with(Coordinate::phi),
                  axis_with(Coordinate::theta)};
    } else if (axis_with(Coordinate::cylindrical_radius) < 3) {
      system_ = System::cylindrical;
      axis_of_ = {axis_with(Coordinate::cylindrical_radius), axis_with(Coordinate::phi),
                  axis_with(Coordinate::z)};
    }
    support::require(axis_of_[1] < 3 && axis_of_[2] < 3, "the coordinates belong to no one system");
  }

  void close_curved_faces()
  {
    using support::pi;
    Axis& radius = axes_[axis_of_[0]];
    Axis& phi = axes_[axis_of_[1]];
    radius.ends.low_mirror = radius.is_present();
    phi.is_full_turn = phi.is_present() && 2 * pi - phi.span() < phi.root_width(0) / 2;
    phi.ends.periodic = phi.ends.periodic || phi.is_full_turn;
    if (system_ == System::cylindrical) {
      bool const reaches_axis = radius.faces.front() < radius.root_width(0) / 2;
      radius.has_low_pole = phi.is_full_turn && radius.is_present() && reaches_axis;
      return;
    }
    Axis& theta = axes_[axis_of_[2]];
    if (theta.is_present() && theta.faces.front() < theta.root_width(0)) {
      theta.ends.low_mirror = true;
      theta.has_low_pole = phi.is_full_turn;
    }
    if (theta.is_present() && pi - theta.faces.back() < theta.root_width(theta.root_cells() - 1)) {
      theta.ends.high_mirror = true;
      theta.has_high_pole = phi.is_full_turn;
    }
  }

  bool has_even_faces(std::vector<MeshBlock> const& blocks) const
  {
    for (int number = 0; number < 3; ++number) {
      Axis const& axis = axes_[number];
      if (!are_even(axis, axis.faces, 0, 0)) {
        return false;
      }
      for (MeshBlock const& block : blocks) {
        if (!are_even(axis, block.faces[number], block.level, block.first[number])) {
          return false;
        }
      }
    }
    return true;
  }

  /// Whether the faces of a level, from that of the cell `index` on, have the mean spacing.
  static bool are_even(Axis const& axis, std::vector<double> const& faces, int level, Index index)
  {
    // Files keep few digits, so a face may be off by this share of a cell.
    constexpr double tolerance = 1e-4;
    double const width = axis.mean_spacing() / axis.parts_on(level);
    for (double const face : faces) {
      double const even = axis.even_face(level, 0) + static_cast<double>(index++) * width;
      if (axis.is_present() && std::abs(face - even) > tolerance * width) {
        return false;
      }
    }
    return true;
  }

  support::PerAxis<Axis> axes_{};
  System system_ = System::cartesian;
  support::PerAxis<int> axis_of_{0, 1, 2};
  bool is_even_;
  bool is_vertex_centred_;
};

} // namespace moda::verify::detail::mesh

// A MeshGeometry once it has been checked, in the order of axes that kernels use.
#pragma once

#include <moda/grid/mesh_geometry.hpp>
#include <moda/mesh/box.hpp>

namespace moda::detail {

enum class CoordinateSystem { cartesian, cylindrical, spherical };

/// What a mesh is like as a whole. Its arrays are in the kernels' order, in which the absent axes
/// come first and the others keep the caller's order.
struct Outline {
  /// Throws InputError if the axes, or any block by itself, make no sense.
  explicit Outline(MeshGeometry const& geometry);

  AxisOrder order;
  CoordinateSystem system = CoordinateSystem::cartesian;
  /// The axis of each component of a vector. The components are the three axes of a Cartesian mesh,
  /// or R, phi and z, or r, phi and theta.
  PerAxis<int> axis_of_component{0, 1, 2};

  PerAxis<std::vector<double>> faces;
  /// A wall is a face that no path crosses: a mirror, a pole, the axis or the inner radius.
  PerAxis<bool> wall_below{}, wall_above{}, periodic{};
  /// Whether phi spans a full turn, and whether the mesh then reaches the axis at the low end of
  /// theta or R, and at the high end of theta.
  bool is_full_turn = false, has_pole_below = false, has_pole_above = false;
  bool vertex_centred = false;
  PerAxis<Index> escape_layer{};

  /// There is at least one.
  std::vector<MeshBlock> blocks;
  int finest_level = 0;
  /// Whether the mesh is Cartesian, and the cells of each level are all alike.
  bool is_even = false;

  Index root_cells(int axis) const { return static_cast<Index>(faces[axis].size()) - 1; }
  bool has_axis(int axis) const { return root_cells(axis) > 1; }

  /// The cells that the whole mesh would have on a level.
  PerAxis<Index> extents(int level) const;

  /// The low face of a cell, if the root's cells are divided evenly.
  double even_face(int axis, int level, Index index) const;

  /// Throws InputError unless the cells' widths fit the type Real.
  template <class Real>
  void require_precision(Options const& options) const
  {
    Box box = as_box();
    box.require_precision<Real>(options);
    for (double& width : box.spacing) {
      width = std::ldexp(width, -finest_level);
    }
    box.require_precision<Real>(options);
  }

  /// The uniform grid whose steps and shells serve every level. It has the spacing of the root and
  /// the extents of the finest level.
  Box as_box() const;

  /// Formats values in the kernels' order as the caller would write them.
  std::string text(PerAxis<Index> const& values) const;

  /// Names the middle of a cell by its coordinates, as "r = 1.5, theta = 0.3".
  std::string place_text(int level, Cell index) const;

  /// Names an axis by the caller's number and its coordinate, as "axis 2 (r)".
  std::string axis_text(int axis) const;

private:
  void read_coordinates(MeshGeometry const& geometry);
  void read_faces(MeshGeometry const& geometry);
  void close_curved_faces();
  void read_blocks(MeshGeometry const& geometry);
  void check_block(MeshBlock const& block, std::size_t number) const;
  void check_faces_of_block(MeshBlock const& block, std::size_t number, int axis) const;
  bool has_even_cells() const;

  /// Puts the caller's values into the kernels' order.
  template <class T>
  PerAxis<T> ordered(PerAxis<T> const& values) const
  {
    return {values[order.i], values[order.j], values[order.k]};
  }

  PerAxis<Coordinate> coordinates_{};
};

} // namespace moda::detail

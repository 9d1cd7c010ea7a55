// A grid as its user sees it: in the dataset's own axes, any number of which may have one cell.
#pragma once

#include "cases/common/blocks.hpp"

#include <moda/grid/geometry.hpp>
#include <moda/io/input_file.hpp>

namespace miniapp {

/// Each list has one value for each axis of the shape.
struct GridLayout {
  std::vector<Index> shape;
  std::vector<double> spacing;
  /// The low corner of the first cell.
  std::vector<double> corner;
  std::vector<Index> escape_layer;
  /// These are 1 where the low face is a mirror, where the high one is, and where the axis is
  /// periodic. Elsewhere they are 0.
  std::vector<Index> mirror, mirror_high, periodic;
  /// The distance of a low mirror from the low face, in cells. The whole cells behind it are ghost
  /// cells, which are not solved. With half a cell more, it passes through the centres of the first
  /// that are.
  std::vector<double> mirror_plane;

  /// The axes of more than one cell, or the last axis if there is none.
  std::vector<int> long_axes() const;

  /// Spreads values that are given for each axis, for each long axis, or once for all. The result
  /// is empty if their number fits none of these.
  std::vector<double> per_axis(std::vector<double> const& values) const;

  /// Sets the escape layer, and the mirrors and periodic axes that the request names.
  void set_boundaries(Request const& request, EscapeLayer default_layer);

  /// The ghost cells on an axis of the dataset, and on each of the solver's.
  Index ghosts(int axis) const { return static_cast<Index>(mirror_plane[axis]); }
  std::array<Index, 3> ghosts_of_solver() const;

  /// A block of the solver's cells, counted from the first of the dataset.
  Block in_dataset(Block block) const;

  /// The solver's view: the long axes, behind as many of one cell as make three. It has no mask.
  moda::GridGeometry<3> geometry() const;

  /// Enters the grid into the description of its case.
  void describe(Description& description) const;
};

/// A block of the solver's three axes, in the axes of a dataset of this shape.
moda::io::Part part_of(std::vector<Index> const& shape, Block const& block);

} // namespace miniapp

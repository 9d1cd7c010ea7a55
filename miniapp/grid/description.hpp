// A grid as the user sees it: in the dataset's own axes, with those of one cell.
#pragma once

#include "settings.hpp"

#include <moda/grid/geometry.hpp>
#include <moda/io/input_file.hpp>

namespace miniapp {

/// Each array has one value for each axis of the shape.
struct GridDescription {
  std::vector<Index> shape;
  std::vector<double> spacing;
  /// The low corner of the first cell.
  std::vector<double> corner;
  std::vector<Index> escape_layer;
  /// 1 or 0.
  std::vector<Index> mirror;

  /// The axes of more than one cell, or the last if there is none.
  std::vector<int> long_axes() const;

  /// Spreads one value for all axes, for each long axis or for each axis. Empty if it is none of
  /// these.
  std::vector<double> per_axis(std::vector<double> const& values) const;

  /// Sets the escape layer and the mirrors.
  void set_boundaries(Settings const& settings, EscapeLayer default_layer);

  /// The long axes, behind as many of one cell as make three. It has no mask yet.
  moda::GridGeometry<3> geometry() const;

  NamedValues named_values() const;
};

/// A block of the geometry, in the axes of a dataset of this shape.
moda::io::Part part_of(std::vector<Index> const& shape, moda::mpi::Block<3> const& block);

/// The same behind an axis of bins.
moda::io::Part with_bins(moda::io::Part part, Index first, Index count);

} // namespace miniapp

// An opacity on a grid, ready to be solved.
#pragma once

#include "grid/cells.hpp"
#include "grid/description.hpp"

namespace miniapp {

template <class Real>
struct GridCase {
  /// Its mask, if it has one, is `mask`.
  moda::GridGeometry<3> geometry;
  Field<Real> kappa;
  Field<std::uint8_t> mask;

  Cell size() const { return cell_of(geometry.extents); }
};

} // namespace miniapp

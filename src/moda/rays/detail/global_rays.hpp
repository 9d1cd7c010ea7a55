// Global ray-by-ray: onto a spherical mesh about the middle of the box, out along its radii, and
// back.
#pragma once

#include <moda/rays/detail/ray_grid.hpp>

namespace moda::detail {

/// Lengths are in units of the radial step, which is the width of the narrowest cell.
template <class Real>
struct SphericalMesh {
  /// Radii, polar angles and azimuths. A flat grid has one polar angle.
  Cell size;
  Real step;
  /// The width of a cell along z, y and x.
  Real width[3];
  /// The opacity, negative where the ray has escaped; and then the depth.
  Array<Real> values;

  KOKKOS_FORCEINLINE_FUNCTION Real& operator[](Cell node) const
  {
    return values(flatten(size, node));
  }
};

template <class Real>
class GlobalRays {
public:
  explicit GlobalRays(RayGrid const& grid);

  /// Returns the number of cells whose depth is infinite.
  Index solve(RayGrid const& grid, Field<Real const> const& kappa, Field<Real> const& tau,
              Statistics& statistics) const;

private:
  SphericalMesh<Real> mesh_;
};

} // namespace moda::detail

// Local ray-by-ray: the least depth along the 98 lattice directions.
#pragma once

#include <moda/rays/detail/ray_grid.hpp>

namespace moda::detail {

/// One step of a ray, as distances in the padded arrays.
template <class Real>
struct RayStep {
  Index jump, inward;
  Real weight;
  /// Rays in this direction stay within runs of this many places: a row, a plane or the whole.
  Index run;
};

/// Copies of the fields with a margin around them, so that a ray needs no test for the faces.
template <class Real>
struct PaddedFields {
  Cell margin, size;
  /// The opacity, with the sign set in the escape cells. In the margin it is minus infinity.
  Array<Real> marked;
  Array<Real> least;

  KOKKOS_FORCEINLINE_FUNCTION Index place(Cell cell) const { return flatten(size, cell + margin); }
};

template <class Real>
class LocalRays {
public:
  LocalRays(RayGrid const& grid, bool share_tails);

  /// Returns the number of cells whose depth is infinite.
  Index solve(RayGrid const& grid, Field<Real const> const& kappa, Field<Real> const& tau,
              Statistics& statistics) const;

private:
  bool share_tails_;
  PaddedFields<Real> fields_;
  std::vector<RayStep<Real>> steps_;
};

} // namespace moda::detail

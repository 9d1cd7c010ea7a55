// The cells that the shell search samples around a cell.
#pragma once

#include <moda/core/options.hpp>
#include <moda/mesh/box.hpp>
#include <moda/support/vec.hpp>

#include <vector>

namespace moda::detail {

/// A cell on a shell. A shell is made of points that are spread evenly over a sphere and then
/// rounded to cells. Points that round to the same cell become one sample.
template <class Real>
struct Sample {
  /// The offset from the centre, in the kernels' axis order.
  Cell offset;
  /// The unit vector from the centre to this cell.
  Vec<Real> direction;
  /// The sum of the unit vectors of the points that round to this cell.
  Vec<Real> point_sum;
};

/// Within a shell, each run of this many samples lies close together on the sphere, so that the
/// vector path can rule out a whole run. The order of the samples fixes that of a sum, so this
/// number affects the last bit of a direction.
inline constexpr int sample_group = 8;

/// The radius of the shell after this one, or of the first if it is 0.
int next_radius(int radius, Options const& options);

/// The samples of each shell, from the smallest shell up. The last shell has the largest radius
/// that the options allow, or else it reaches past the whole grid from every cell.
template <class Real>
std::vector<std::vector<Sample<Real>>> make_shells(Box const& box, AxisOrder order,
                                                   Options const& options);

/// Shells whose points are not rounded, for a mesh in which every cell has offsets of its own. They
/// lie within the components that are `present`, and end at the first radius from `reach` on.
template <class Real>
std::vector<std::vector<Sample<Real>>> make_spheres(std::vector<int> const& present, Index reach,
                                                    Options const& options);

/// The largest offset of any sample along each axis.
template <class Real>
Cell reach_of(std::vector<Sample<Real>> const& shell)
{
  Cell reach{};
  for (Sample<Real> const& sample : shell) {
    reach.i = max(reach.i, magnitude(sample.offset.i));
    reach.j = max(reach.j, magnitude(sample.offset.j));
    reach.k = max(reach.k, magnitude(sample.offset.k));
  }
  return reach;
}

/// Stores the distance in memory that the offset of each sample spans in a field with these
/// strides.
template <class AnySample>
void locate_samples(ExecutionSpace const& space, Array<AnySample> const& samples, Strides strides,
                    Array<Index> const& jumps)
{
  counted::parallel_for(
      "moda::grid::locate_samples", Range(space, 0, samples.size()),
      KOKKOS_LAMBDA(Index sample) { jumps(sample) = strides(samples(sample).offset); });
}

} // namespace moda::detail

// The table of the shells, and how their samples are read on a uniform grid.
#pragma once

#include <moda/grid/stages/mean_free_path.hpp>
#include <moda/mesh/shells.hpp>

namespace moda::detail::plain {

struct Shell {
  /// Its samples are those from `begin` up to `end`.
  int begin, end;
  /// The largest offset of a sample along each axis.
  Cell reach;
  /// It counts the widths of a cell along its widest axis.
  int radius;
};

template <class Real>
struct Shells {
  /// From the smallest up.
  Array<Shell> list;
  Array<Sample<Real>> samples;
  /// What each sample's offset adds to the place of a cell, so that it needs only one addition.
  Array<Index> jumps;
};

template <class Real>
Shells<Real> upload_shells(ExecutionSpace const& space,
                           std::vector<std::vector<Sample<Real>>> const& given,
                           Options const& options)
{
  std::vector<Shell> shells;
  std::vector<Sample<Real>> samples;
  int radius = 0;
  for (auto const& shell : given) {
    auto const begin = static_cast<int>(samples.size());
    samples.insert(samples.end(), shell.begin(), shell.end());
    radius = next_radius(radius, options);
    shells.push_back({begin, static_cast<int>(samples.size()), reach_of(shell), radius});
  }
  return {upload(space, "moda::grid::shells", shells),
          upload(space, "moda::grid::samples", samples),
          allocate<Index>(space, "moda::grid::jumps", static_cast<Index>(samples.size()))};
}

/// On a uniform grid a jump is the distance in memory, in the field of mean free paths.
template <class Real>
void find_jumps(ExecutionSpace const& space, Shells<Real> const& shells,
                Field<Real> const& free_path)
{
  locate_samples(space, shells.samples, strides_of(free_path), shells.jumps);
}

/// A uniform grid searches every shell. On a CPU the vector path prunes them.
template <class Real>
void skip_shells(ExecutionSpace const& /*space*/, UniformGrid<Real> const& /*grid*/,
                 Shells<Real> const& /*shells*/, Field<Real> const& /*free_path*/, Real /*f_dec*/)
{
}

/// Calls `visit(sample, its mean free path)` for each sample of a shell around a cell.
template <class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void
for_each_sample(UniformGrid<Real> const& grid, Shells<Real> const& shells, Shell shell,
                Field<Real> const& free_path, Cell cell, Visit const& visit)
{
  if (contains(grid.size, cell - shell.reach) && contains(grid.size, cell + shell.reach)) {
    // Most shells lie inside the grid, where a sample needs no test and no arithmetic on its
    // indices.
    Real const* const centre = &at(free_path, cell);
    MODA_UNROLL
    for (int sample = shell.begin; sample < shell.end; ++sample) {
      visit(sample, centre[shells.jumps(sample)]);
    }
    return;
  }
  for (int sample = shell.begin; sample < shell.end; ++sample) {
    Cell const image = grid.faces.image(cell + shells.samples(sample).offset);
    visit(sample, contains(grid.size, image) ? at(free_path, image) : outside_free_path<Real>);
  }
}

/// Whether a sample lies within a leaf that is coarser than the shell's own cell.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION bool
lies_in_coarser_leaf(UniformGrid<Real> const& /*grid*/, Shells<Real> const& /*shells*/,
                     Shell /*shell*/, Cell /*cell*/, int /*sample*/)
{
  return false;
}

} // namespace moda::detail::plain

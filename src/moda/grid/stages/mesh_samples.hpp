// How the samples of a shell are read on a mesh.
//
// A shell is a sphere in space, whose radius counts the widths of its own cell. A sample is the
// cell of that cell's level at a point. It may be covered, and then has the mean opacity of its
// children, or it may lie within a coarser leaf.
#pragma once

#include <moda/grid/stages/mesh.hpp>
#include <moda/grid/stages/samples.hpp>

namespace moda::detail::plain {

/// On a mesh a jump is a packed offset within a window. Only the small shells use theirs.
template <class Real>
void find_jumps(ExecutionSpace const& space, Shells<Real> const& shells,
                Array<Real> const& /*free_path*/)
{
  locate_samples(space, shells.samples, {packed({1, 0, 0}), packed({0, 1, 0}), 1}, shells.jumps);
}

/// The mean free path at an offset from a cell of an even mesh, however far that reaches.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real free_path_at(Pages const& pages, Faces const& faces,
                                              Array<Real> const& free_path, Place const& place,
                                              Cell offset)
{
  Cell const image = faces.image(place.index + offset);
  if (!contains({faces.i.count, faces.j.count, faces.k.count}, image)) {
    return outside_free_path<Real>;
  }
  return free_path(pages.cell_at(place, image));
}

template <class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_each_sample(Mesh<Real> const& mesh, Shells<Real> const& shells,
                                                 Shell shell, Array<Real> const& free_path,
                                                 int cell, Visit const& visit)
{
  if (!mesh.has_lattice_shells()) {
    // Each point of the sphere is a sample of its own, and is looked up by its coordinates.
    Locator const locator(mesh.space, cell);
    ProperFrame const frame(mesh.metric.of(cell));
    double const radius = shell.radius * mesh.widths_of(cell).largest();
    for (int sample = shell.begin; sample < shell.end; ++sample) {
      Vector const point = radius * shells.samples(sample).direction.template as<double>();
      int const found =
          locator.cell_at(mesh.metric.components == 0 ? point : frame.from_proper(point));
      visit(sample, found != none ? free_path(found) : outside_free_path<Real>);
    }
    return;
  }

  Place const place = mesh.space.place_of(cell);
  if (mesh.space.is_near(place, shell.reach)) {
    MODA_UNROLL
    for (int sample = shell.begin; sample < shell.end; ++sample) {
      visit(sample, free_path(place.cell_at(static_cast<int>(shells.jumps(sample)))));
    }
    return;
  }
  Faces const faces = mesh.space.faces_on(place.level);
  for (int sample = shell.begin; sample < shell.end; ++sample) {
    visit(sample, free_path_at(mesh.space, faces, free_path, place, shells.samples(sample).offset));
  }
}

} // namespace moda::detail::plain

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

/// Calls `visit(sample, its cell)` for each sample of a shell that lies in the mesh, and
/// `visit_outside(sample)` for each other one.
template <class Real, class Visit, class VisitOutside>
KOKKOS_FORCEINLINE_FUNCTION void
for_each_sampled_cell(Mesh<Real> const& mesh, Shells<Real> const& shells, Shell shell, int cell,
                      Visit const& visit, VisitOutside const& visit_outside)
{
  if (!mesh.has_lattice_shells()) {
    // Each point of the sphere is a sample of its own, and is looked up by its coordinates.
    Locator const locator(mesh.shapes, cell);
    ProperFrame const frame(mesh.metric.of(cell));
    double const radius = shell.radius * mesh.widths_of(cell).largest();
    for (int sample = shell.begin; sample < shell.end; ++sample) {
      Vector const point = radius * shells.samples(sample).direction.template as<double>();
      int const found =
          locator.cell_at(mesh.metric.components == 0 ? point : frame.from_proper(point));
      if (found != none) {
        visit(sample, found);
      } else {
        visit_outside(sample);
      }
    }
    return;
  }

  Place const place = mesh.shapes.place_of(cell);
  if (mesh.shapes.is_near(place, shell.reach)) {
    MODA_UNROLL
    for (int sample = shell.begin; sample < shell.end; ++sample) {
      visit(sample, place.cell_at(static_cast<int>(shells.jumps(sample))));
    }
    return;
  }
  Faces const faces = mesh.shapes.faces_on(place.level);
  for (int sample = shell.begin; sample < shell.end; ++sample) {
    Cell const image = faces.image(place.index + shells.samples(sample).offset);
    if (contains({faces.i.count, faces.j.count, faces.k.count}, image)) {
      visit(sample, mesh.shapes.cell_at(place, image));
    } else {
      visit_outside(sample);
    }
  }
}

template <class Real, class Visit>
KOKKOS_FORCEINLINE_FUNCTION void for_each_sample(Mesh<Real> const& mesh, Shells<Real> const& shells,
                                                 Shell shell, Array<Real> const& free_path,
                                                 int cell, Visit const& visit)
{
  for_each_sampled_cell(
      mesh, shells, shell, cell, [&](int sample, int found) { visit(sample, free_path(found)); },
      [&](int sample) { visit(sample, outside_free_path<Real>); });
}

template <class Real>
MODA_OUT_OF_LINE KOKKOS_FUNCTION bool lies_in_coarser_leaf(Mesh<Real> const& mesh,
                                                           Shells<Real> const& shells, Shell shell,
                                                           int cell, int sample)
{
  Shell const only_this{sample, sample + 1, shell.reach, shell.radius};
  int const level = mesh.shapes.page_of(cell).level;
  bool is_coarser = false;
  for_each_sampled_cell(
      mesh, shells, only_this, cell,
      [&](int /*sample*/, int found) {
        is_coarser = mesh.shapes.page_of(found).level < level ||
                     mesh.shapes.presence(found) == Presence::absent;
      },
      [](int /*sample*/) {});
  return is_coarser;
}

} // namespace moda::detail::plain

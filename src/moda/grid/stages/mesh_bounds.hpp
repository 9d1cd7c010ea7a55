// Which shells the search on a mesh can skip. This changes no result.
//
// A fine level resolves the opacity so well that its cells would read many shells in vain. But if
// the mean free path grows by at most a factor q_a from cell to cell along each axis a, a sample at
// the offset d is at most the product of q_a^|d_a| times as clear as the centre. The factors are
// found for each page, and so all its cells skip the same shells.
#pragma once

#include <moda/grid/stages/mesh.hpp>
#include <moda/grid/stages/samples.hpp>

namespace moda::detail::plain {

/// An escape cell is a hit for any f_dec, and at least this many times as clear as any other cell.
template <class Real>
inline constexpr Real sure_hit_factor = outside_free_path<Real> / longest_free_path<Real>;

/// Finds the factors of each page, among its cells and their neighbours beyond its faces.
template <class Real>
void find_steepest(ExecutionSpace const& space, Mesh<Real> const& mesh,
                   Array<Real> const& free_path)
{
  counted::deep_copy(space, mesh.steepest, Real{1});
  for_each_cell(
      "moda::mesh::find_steepest", space, mesh, KOKKOS_LAMBDA(int cell) {
        Place const place = mesh.shapes.place_of(cell);
        Cell const size = mesh.shapes.extents(place.level);
        if (!contains(size, place.index)) {
          return;
        }
        auto const compare = [&](int axis, Cell offset) {
          if (!contains(size, place.index + offset)) {
            return;
          }
          Real const beside = free_path(place.cell_at(packed(offset)));
          Real const longer = max(free_path(cell), beside);
          Real const shorter = min(free_path(cell), beside);
          Real& steepest = mesh.steepest(3 * (cell >> mesh.shapes.page_shift) + axis);
          if (longer > relaxed_load(steepest) * shorter) {
            Kokkos::atomic_fetch_max(&steepest, min(longer / shorter, sure_hit_factor<Real>));
          }
        };
        for (int side = -1; side <= 1; side += 2) {
          compare(0, {side, 0, 0});
          compare(1, {0, side, 0});
          compare(2, {0, 0, side});
        }
      });
}

/// The logarithms of the largest factors within `reach` of a page, which starts at `corner`.
template <class Real>
KOKKOS_INLINE_FUNCTION Vector slopes_near(Mesh<Real> const& mesh, Place const& corner, Cell reach)
{
  Cell const margin = divide_up(reach, Cell{page_width, page_width, page_width});
  Cell const pages = 2 * margin + Cell{1, 1, 1};
  Vector most{1, 1, 1};
  for (Index n = 0; n < volume(pages); ++n) {
    int const cell = corner.cell_at(packed(page_width * (unflatten(pages, n) - margin)));
    Real const* const factors = &mesh.steepest(3 * (cell >> mesh.shapes.page_shift));
    most = {max<double>(most.x, factors[0]), max<double>(most.y, factors[1]),
            max<double>(most.z, factors[2])};
  }
  return {std::log(most.x), std::log(most.y), std::log(most.z)};
}

/// Finds the first shell of each page that may be a hit for one of its cells.
template <class Real>
void skip_shells(ExecutionSpace const& space, Mesh<Real> const& mesh, Shells<Real> const& shells,
                 Array<Real> const& free_path, Real f_dec)
{
  if (!mesh.has_lattice_shells()) {
    counted::deep_copy(space, mesh.first_shells, 0);
    return;
  }
  find_steepest(space, mesh, free_path);
  // The margin covers the rounding of the factors along the longest offset.
  double const rise_of_hit = std::log(min<double>(1.0 / f_dec, sure_hit_factor<Real> / 2)) - 1e-4;
  counted::parallel_for(
      "moda::mesh::skip_shells", Range(space, 0, mesh.first_shells.size()),
      KOKKOS_LAMBDA(Index page) {
        auto const first_cell = static_cast<int>(page << mesh.shapes.page_shift);
        Place const corner = mesh.shapes.place_of(first_cell);
        Place const far_corner =
            mesh.shapes.place_of(first_cell + (1 << mesh.shapes.page_shift) - 1);
        auto const may_hit = [&](Shell shell) {
          if (!mesh.shapes.is_near(corner, shell.reach) ||
              !mesh.shapes.is_near(far_corner, shell.reach)) {
            return true;
          }
          Vector const slopes = slopes_near(mesh, corner, shell.reach);
          for (int sample = shell.begin; sample < shell.end; ++sample) {
            Cell const d = shells.samples(sample).offset;
            double const rise =
                slopes.x * magnitude(d.i) + slopes.y * magnitude(d.j) + slopes.z * magnitude(d.k);
            if (rise >= rise_of_hit) {
              return true;
            }
          }
          return false;
        };
        int first = 0;
        while (first < shells.list.extent_int(0) - 1 && !may_hit(shells.list(first))) {
          ++first;
        }
        mesh.first_shells(page) = first;
      });
}

} // namespace moda::detail::plain

// Which leaves does a step of a mesh lead to?
//
// A step leads to the leaf at its offset, if that is on the same level. Leaves of different levels
// are joined only if they touch. So a step of one cell along each of its axes may also lead to a
// coarser leaf, or to each of the finer leaves that touch the cell on that side. Every step can
// thus be taken backward, which lets a front find the cells that depend on one that has changed.
#pragma once

#include <moda/mesh/pages/pages.hpp>
#include <moda/mesh/steps.hpp>

namespace moda::detail {

/// Where a mesh with a full turn of phi reaches the axis. A step across it comes out opposite.
struct Poles {
  bool below, above;
  /// These are 1 on the axis that ends at the poles, and on that of phi.
  Cell polar, azimuthal;
};

KOKKOS_FORCEINLINE_FUNCTION int dot(Cell a, Cell b) { return a.i * b.i + a.j * b.j + a.k * b.k; }

KOKKOS_FORCEINLINE_FUNCTION bool is_touching(Cell offset)
{
  return contains({3, 3, 3}, offset + Cell{1, 1, 1});
}

/// A leaf from which steps are taken.
struct Home : Place {
  /// Whether no step from it crosses a face of the mesh.
  bool is_inner;
};

struct Neighbours : Pages {
  Poles poles;

  KOKKOS_FORCEINLINE_FUNCTION Home home_of(int leaf) const
  {
    Place const place = place_of(leaf);
    return {place, is_near(place, step_reach * axes)};
  }

  /// The cell at the offset of a step, which may be no leaf or a coarser one. It is `none` beyond
  /// the mesh.
  KOKKOS_FORCEINLINE_FUNCTION int cell_beside(Home const& home, Cell offset) const
  {
    return home.is_inner ? home.cell_at(packed(offset)) : cell_near_faces(home, offset);
  }

  /// Whether a cell that `cell_beside` has found is a leaf on the same level.
  KOKKOS_FORCEINLINE_FUNCTION bool is_peer(Home const& home, Cell offset, int cell) const
  {
    if (home.is_inner && home.entry_at(packed(offset)).is_regular) {
      return true;
    }
    return cell != none && presence(cell) == Presence::leaf && page_of(cell).level == home.level;
  }

  /// Calls `visit(leaf, is_peer)` for each leaf to which a step leads.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_leaf_at(Home const& home, Cell offset,
                                                    Visit const& visit) const
  {
    int const cell = cell_beside(home, offset);
    if (is_peer(home, offset, cell)) {
      visit(cell, true);
    } else if (cell != none && is_touching(offset)) {
      for (int leaf = first_touching(home, offset, cell); leaf != none;
           leaf = next_touching(home, offset, leaf)) {
        visit(leaf, false);
      }
    }
  }

  /// The same for all steps to a touching cell.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_touching(Home const& home, Visit const& visit) const
  {
    for (int i = -axes.i; i <= axes.i; ++i) {
      for (int j = -axes.j; j <= axes.j; ++j) {
        for (int k = -axes.k; k <= axes.k; ++k) {
          if (i != 0 || j != 0 || k != 0) {
            for_each_leaf_at(home, {i, j, k}, visit);
          }
        }
      }
    }
  }

  /// The periodic faces that a step crosses: 1 on an axis if it crosses the high one, and -1 if
  /// the low one.
  KOKKOS_FORCEINLINE_FUNCTION Cell turns_of(Home const& home, Cell offset) const
  {
    if (home.is_inner) {
      return {0, 0, 0};
    }
    auto const turns = [](AxisFaces const& faces, int index) {
      if (!faces.is_periodic || (index >= 0 && index < faces.count)) {
        return 0;
      }
      return index < 0 ? -1 : 1;
    };
    Faces const faces = faces_on(home.level);
    Cell const end = home.index + offset;
    return {turns(faces.i, end.i), turns(faces.j, end.j), turns(faces.k, end.k)};
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION bool crosses_pole(Home const& home, Cell offset) const
  {
    int const end = dot(poles.polar, home.index + offset);
    return (poles.below && end < 0) ||
           (poles.above && end >= dot(poles.polar, extents(home.level)));
  }

  MODA_OUT_OF_LINE KOKKOS_FUNCTION int cell_near_faces(Home const& home, Cell offset) const
  {
    Cell const size = extents(home.level);
    Cell index = home.index + offset - turns_of(home, offset) * size;
    if (crosses_pole(home, offset)) {
      // Cells are so narrow there that a step along phi would give no new direction. With an odd
      // number of root cells round the pole, the last one has none opposite.
      int const half_turn = (dot(poles.azimuthal, extents(0)) / 2) << home.level;
      int const around = dot(poles.azimuthal, index);
      if (dot(poles.azimuthal, offset) != 0 || around >= 2 * half_turn) {
        return none;
      }
      int const reflection = dot(poles.polar, faces_on(home.level).image(index) - index);
      index = index + reflection * poles.polar +
              (around < half_turn ? half_turn : -half_turn) * poles.azimuthal;
    }
    return contains(size, index) ? cell_at(home, index) : none;
  }

  /// The octant of the first child that touches the home, within a cell at an offset from it.
  KOKKOS_FORCEINLINE_FUNCTION int nearest_octant(Home const& home, Cell offset) const
  {
    int const octant =
        octant_of({offset.i < 0 ? 1 : 0, offset.j < 0 ? 1 : 0, offset.k < 0 ? 1 : 0});
    return crosses_pole(home, offset) ? octant ^ octant_of(poles.polar) : octant;
  }

  KOKKOS_FORCEINLINE_FUNCTION int first_leaf_within(int cell, int octant) const
  {
    while (presence(cell) == Presence::covered) {
      cell = child_of(cell, octant);
    }
    return cell;
  }

  /// The first leaf of another level that touches the home at an offset, where `cell` lies.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION int first_touching(Home const& home, Cell offset, int cell) const
  {
    if (presence(cell) == Presence::covered && page_of(cell).level == home.level) {
      return first_leaf_within(cell, nearest_octant(home, offset));
    }
    while (presence(cell) == Presence::absent) {
      cell = parent_of(cell);
    }
    // Several steps lead into a coarse leaf. Only the shortest counts, which is the one that enters
    // another coarse cell along each of its axes.
    int const levels = home.level - page_of(cell).level;
    Cell const coarse_offset =
        coarsened(home.index + offset, levels) - coarsened(home.index, levels);
    return coarse_offset == offset ? cell : none;
  }

  /// The next such leaf, in a depth-first walk over the children that face the home.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION int next_touching(Home const& home, Cell offset, int cell) const
  {
    int const nearest = nearest_octant(home, offset);
    // A child may lie on either side of the axes along which the step does not go.
    int const free_axes = octant_of(axes) & ~octant_of(offset);
    for (; page_of(cell).level > home.level; cell = parent_of(cell)) {
      for (int octant = octant_of(index_of(cell)) + 1; octant < 8; ++octant) {
        if ((octant & ~free_axes) != nearest) {
          continue;
        }
        // The last point of a vertex-centred axis has only one child.
        int const sibling = child_of(parent_of(cell), octant);
        if (presence(sibling) != Presence::absent) {
          return first_leaf_within(sibling, nearest);
        }
      }
    }
    return none;
  }
};

} // namespace moda::detail

// How the eikonal method reads the neighbours of one leaf of a mesh.
//
// An edge between two levels would run at a slant, which is an error of first order. So it runs
// straight along its axis instead, to a point whose depth is interpolated between the leaves on
// that side. But a cell must depend on lower cells alone, or the result would depend on the order
// of the visits. The interpolated depth is therefore taken as that of the lowest of those leaves,
// plus the excess over it that the pass before has found.
#pragma once

#include <moda/grid/stages/mesh.hpp>
#include <moda/grid/stages/stencil.hpp>

namespace moda::detail::plain {

/// The far end of an edge.
template <class Real>
struct EdgeEnd {
  /// The leaf on whose depth it depends, or `none`, and the excess over that depth.
  int leaf = none;
  Real excess = 0;
  Real opacity = 0;
  /// A quarter of the edge's length.
  Real weight = 0;
  bool escapes = false;
};

/// A leaf with the cells on its sides, which a visit needs several times.
struct Centre : Home {
  /// It is `none` beyond the mesh.
  int beside[cell_sides];
  /// A side has its bit set if the leaves there are coarser or finer.
  unsigned other_levels;

  KOKKOS_FORCEINLINE_FUNCTION bool has_other_level(int side) const
  {
    return has_bit(other_levels, side);
  }
};

/// The offset to one side. The kernels' axes of a mesh keep the caller's order.
KOKKOS_FORCEINLINE_FUNCTION Cell way_to(int side)
{
  int const way = side % 2 == 0 ? -1 : 1;
  return {side / 2 == 0 ? way : 0, side / 2 == 1 ? way : 0, side / 2 == 2 ? way : 0};
}

/// The escape cells around a leaf, as `find_crossing` reads them. A cell is an offset from the
/// leaf.
template <class Real>
struct EscapeCellsAround {
  using Values = Real;
  /// The images are found in `escapes`, which knows where the leaf lies.
  struct NoFaces {
    KOKKOS_FORCEINLINE_FUNCTION Cell nearest_image(Cell offset) const { return offset; }
  };

  Mesh<Real> const& mesh;
  Home const& home;
  NoFaces faces;

  KOKKOS_FUNCTION bool escapes(Cell offset) const
  {
    Cell const index = mesh.shapes.faces_on(home.level).nearest_image(home.index + offset);
    return mesh.escapes(mesh.shapes.cell_at(home, index));
  }
};

template <class Real>
struct Stencil<Mesh<Real>> : Mesh<Real> {
  using Values = Real;
  using Offset = support::Cell;
  using Mesh<Real>::shapes;

  Array<Real const> kappa;
  Array<Real> tau;
  /// These two are empty unless the mesh is refined. They are the depths of the pass before, and
  /// whether a leaf touches one of another level.
  Array<Real> earlier;
  Array<std::uint8_t> touches_other_level;

  KOKKOS_FORCEINLINE_FUNCTION Real depth(int cell) const { return relaxed_load(tau(cell)); }
  KOKKOS_FORCEINLINE_FUNCTION Real depth(Home const& home) const { return depth(home.cell); }

  KOKKOS_FORCEINLINE_FUNCTION Centre centred_on(int cell) const
  {
    Centre centre{shapes.home_of(cell), {}, 0};
    MODA_UNROLL
    for (int side = 0; side < cell_sides; ++side) {
      Offset const way = way_to(side);
      int const beside = dot(way, shapes.axes) != 0 ? shapes.cell_beside(centre, way) : none;
      centre.beside[side] = beside;
      if (beside != none && !shapes.is_peer(centre, way, beside)) {
        centre.other_levels |= 1U << side;
      }
    }
    return centre;
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_side(Centre const& centre, Visit const& visit) const
  {
    MODA_UNROLL
    for (int side = 0; side < cell_sides; ++side) {
      if (centre.has_other_level(side)) {
        visit(side, lowest_leaf(centre, way_to(side)));
      } else if (centre.beside[side] != none) {
        visit(side, centre.beside[side]);
      }
    }
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_dependent(Centre const& centre,
                                                      Visit const& visit) const
  {
    MODA_UNROLL
    for (int side = 0; side < cell_sides; ++side) {
      if (centre.beside[side] != none && !centre.has_other_level(side)) {
        visit(centre.beside[side]);
      }
    }
    if (this->is_refined && touches_other_level(centre.cell) != 0) {
      shapes.for_each_touching(centre, [&](int leaf, bool is_peer) {
        if (!is_peer) {
          visit(leaf);
        }
      });
    }
  }

  /// The first pass takes its excesses from paths along the axes, which are too steep. The bending
  /// can be measured only once a second pass has mended that.
  int plain_passes() const { return this->is_refined ? 2 : 1; }

  void remember_depths(ExecutionSpace const& instance) const
  {
    if (this->is_refined) {
      counted::deep_copy(instance, earlier, tau);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION EdgeEnd<Real> end_of_edge(Centre const& centre, int side) const
  {
    int const cell = centre.beside[side];
    if (centre.has_other_level(side)) {
      return between_levels(centre, way_to(side));
    }
    if (cell == none) {
      return {};
    }
    Real const weight = this->weight_of(centre, step_to_side(*this, side), cell, true);
    return {cell, 0, flushed<Real>(kappa(cell)), weight, this->escapes(cell)};
  }

private:
  /// Calls `visit(offset, leaf)` for the leaves between which an edge to another level ends. They
  /// are the finer ones across the face, or else the coarser one there and up to three beside it.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_leaf_across(Home const& home, Offset way,
                                                        Visit const& visit) const
  {
    // A cell lies in the half of its parent that is nearer to one of the parent's neighbours.
    Offset const outward = 2 * corner_of(octant_of(home.index)) - Offset{1, 1, 1};
    int const sideways = octant_of(shapes.axes) & ~octant_of(way);
    bool has_finer = false;
    for (int octant = 0; octant < 8 && !has_finer; ++octant) {
      if ((octant & ~sideways) != 0) {
        continue;
      }
      Offset const offset = way + corner_of(octant) * outward;
      shapes.for_each_leaf_at(home, offset, [&](int leaf, bool /*is_peer*/) {
        bool const is_coarser = shapes.page_of(leaf).level < home.level;
        if (octant == 0) {
          has_finer = !is_coarser;
        }
        if (octant == 0 || is_coarser) {
          visit(offset, leaf);
        }
      });
    }
  }

  /// Of those leaves, the one that lay lowest in the pass before.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION int lowest_leaf(Home const& home, Offset way) const
  {
    int lowest = none;
    for_each_leaf_across(home, way, [&](Offset /*offset*/, int leaf) {
      if (lowest == none || earlier(leaf) < earlier(lowest)) {
        lowest = leaf;
      }
    });
    return lowest;
  }

  /// The end of an edge on a side at which the leaves are coarser or finer.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION EdgeEnd<Real> between_levels(Home const& home, Offset way) const
  {
    Site const here = shapes.site_of(home.cell);
    Vector const along = shapes.in_components(way);
    EdgeEnd<Real> end;
    end.escapes = true;
    double shares = 0;
    double depth = 0;
    double opacity = 0;
    double length = 0;
    for_each_leaf_across(home, way, [&](Offset offset, int leaf) {
      // A leaf may be the lowest even without a share, since it may be the only way out.
      if (end.leaf == none || earlier(leaf) < earlier(end.leaf)) {
        end.leaf = leaf;
      }
      if (double const share = share_of(home, way, offset, leaf); share > 0) {
        Site const there = shapes.site_of(leaf, shapes.turns_of(home, offset));
        end.escapes = end.escapes && this->escapes(leaf);
        shares += share;
        depth += share * earlier(leaf);
        opacity += share * flushed<Real>(kappa(leaf));
        length += share * dot(shapes.chord(here, there), along);
      }
    });
    // The excess is NaN if the depths have overflowed, and `flushed` then gives 0.
    end.excess = flushed<Real>(static_cast<Real>(depth / shares - earlier(end.leaf)));
    end.opacity = flushed<Real>(static_cast<Real>(opacity / shares));
    double const stretch_of_metric = std::sqrt(this->metric.of(home.cell).squared_length(along));
    end.weight = static_cast<Real>(stretch_of_metric * magnitude(length) / shares / 4);
    return end;
  }

  /// The weight of a leaf in a bilinear interpolation to the line through the home along `way`.
  KOKKOS_FORCEINLINE_FUNCTION double share_of(Home const& home, Offset way, Offset offset,
                                              int leaf) const
  {
    int const finer = shapes.page_of(leaf).level - home.level;
    // Where the centre of a cell lies within it, and the home's width in those of the leaf.
    double const centre = shapes.root_faces.k.is_vertex_centred ? 0 : 0.5;
    double const width = finer >= 0 ? 1 << finer : 1.0 / (1 << -finer);
    Offset const index = shapes.index_of(leaf);
    auto const on_axis = [&](int Offset::*axis) {
      if (way.*axis != 0 || shapes.axes.*axis == 0) {
        return 1.0;
      }
      // The leaf's index is counted on from the home, as if no periodic face or pole lay between.
      int const own = home.index.*axis;
      int const unwrapped = finer >= 0 ? (own << finer) + (index.*axis & ((1 << finer) - 1))
                                       : (own + offset.*axis) >> -finer;
      return max(1 - magnitude(unwrapped + centre - (own + centre) * width), 0.0);
    };
    return on_axis(&Offset::i) * on_axis(&Offset::j) * on_axis(&Offset::k);
  }
};

template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Edge<Real> edge_on_side(Stencil<Mesh<Real>> const& mesh,
                                                    Centre const& home, int side, Real stretch,
                                                    Real& depth_by_face)
{
  EdgeEnd<Real> const end = mesh.end_of_edge(home, side);
  if (end.leaf == none) {
    return no_edge<Real>();
  }
  Real const own = flushed<Real>(mesh.kappa(home.cell));
  Real const depth = mesh.depth(end.leaf) + end.excess;
  if (!end.escapes) {
    return make_edge(depth, end.weight, stretch, own + end.opacity);
  }
  // The surface is found in the cell's own widths.
  Cell const way = way_to(side);
  Vector const widths = mesh.widths_of(home.cell);
  double const width = magnitude(dot(widths, mesh.shapes.in_components(way)));
  auto const is_narrower = [&](double other) {
    return other > 0 && other < clearly_narrower * width;
  };
  bool const is_wider = is_narrower(widths.x) || is_narrower(widths.y) || is_narrower(widths.z);
  auto const crossing =
      find_crossing(EscapeCellsAround<Real>{mesh, home, {}}, {0, 0, 0}, way, is_wider);
  return edge_to_surface(depth, static_cast<Real>(width / 4), stretch, own, own, true, crossing,
                         depth_by_face);
}

/// There is none unless all three cells are leaves of one level.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION EdgeBehind<Real> edge_behind(Stencil<Mesh<Real>> const& mesh,
                                                         Centre const& home, int side)
{
  EdgeBehind<Real> const missing{no_edge<Real>(), 0};
  Step<Real> const& step = step_to_side(mesh, side);
  int const near = home.beside[side];
  if (near == none || home.has_other_level(side)) {
    return missing;
  }
  MeshSpace const& shapes = mesh.shapes;
  int const far = shapes.cell_beside(home, 2 * step.offset);
  if (!shapes.is_peer(home, 2 * step.offset, far) || mesh.escapes(far)) {
    return missing;
  }
  Real const near_weight = mesh.weight_of(home, step, near, true);
  Real far_weight = near_weight;
  if (!mesh.is_even || mesh.metric.components != 0) {
    Cell const turns = shapes.turns_of(home, 2 * step.offset) - shapes.turns_of(home, step.offset);
    far_weight = static_cast<Real>(mesh.distance(near, far, turns) / 4);
  }
  Real const both_ends = flushed<Real>(mesh.kappa(near)) + flushed<Real>(mesh.kappa(far));
  return {make_edge(mesh.depth(far), far_weight, Real{1}, both_ends),
          near_weight / (near_weight + far_weight)};
}

} // namespace moda::detail::plain

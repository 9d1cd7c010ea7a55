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
    Cell const index = mesh.space.faces_on(home.level).nearest_image(home.index + offset);
    return mesh.escapes(mesh.space.cell_at(home, index));
  }
};

template <class Real>
struct Stencil<Mesh<Real>> : Mesh<Real> {
  using Values = Real;
  using Offset = support::Cell;
  using Mesh<Real>::space;

  Array<Real const> kappa;
  Array<Real> tau;
  /// These two are empty unless the mesh is refined. They are the depths of the pass before, and
  /// whether a leaf touches one of another level.
  Array<Real> earlier;
  Array<std::uint8_t> touches_other_level;

  KOKKOS_FORCEINLINE_FUNCTION Real depth(int cell) const { return relaxed_load(tau(cell)); }
  KOKKOS_FORCEINLINE_FUNCTION Real depth(Home const& home) const { return depth(home.cell); }

  KOKKOS_FORCEINLINE_FUNCTION Home centred_on(int cell) const { return space.home_of(cell); }

  KOKKOS_FORCEINLINE_FUNCTION int neighbour_on(Home const& home, int side) const
  {
    Step<Real> const& step = step_to_side(*this, side);
    int const cell = step.is_allowed() ? space.cell_beside(home, step.offset) : none;
    if (cell == none || space.is_peer(home, step.offset, cell)) {
      return cell;
    }
    return between_levels(home, step.offset).leaf;
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_side(Home const& home, Visit const& visit) const
  {
    for (int side = 0; side < cell_sides; ++side) {
      if (int const neighbour = neighbour_on(home, side); neighbour != none) {
        visit(side, neighbour);
      }
    }
  }

  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void for_each_dependent(Home const& home, Visit const& visit) const
  {
    if (this->is_refined && touches_other_level(home.cell) != 0) {
      space.for_each_touching(home, [&](Offset offset, int leaf, bool is_peer) {
        if (!is_peer || dot(offset, offset) == 1) {
          visit(leaf);
        }
      });
      return;
    }
    for (int s = 0; s < this->steps.extent_int(0); ++s) {
      if (int const leaf = space.cell_beside(home, this->steps(s).offset); leaf != none) {
        visit(leaf);
      }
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

  KOKKOS_FORCEINLINE_FUNCTION EdgeEnd<Real> end_of_edge(Home const& home, int side) const
  {
    Step<Real> const& step = step_to_side(*this, side);
    int const cell = step.is_allowed() ? space.cell_beside(home, step.offset) : none;
    if (cell == none) {
      return {};
    }
    if (!space.is_peer(home, step.offset, cell)) {
      return between_levels(home, step.offset);
    }
    return {cell, 0, flushed<Real>(kappa(cell)), this->weight_of(home, step, cell, true),
            this->escapes(cell)};
  }

private:
  /// The end of an edge on a side at which the leaves are coarser or finer.
  MODA_OUT_OF_LINE KOKKOS_FUNCTION EdgeEnd<Real> between_levels(Home const& home, Offset way) const
  {
    Site const here = space.site_of(home.cell);
    Vector const along = space.in_components(way);
    EdgeEnd<Real> end;
    end.escapes = true;
    double shares = 0;
    double depth = 0;
    double opacity = 0;
    double length = 0;
    space.for_each_touching_side(home, way, [&](Offset offset, int leaf) {
      double const share = share_of(home, way, offset, leaf);
      // A leaf across the face counts as the lowest even without a share, since it may be the only
      // way out.
      if (share == 0 && !(offset == way)) {
        return;
      }
      if (end.leaf == none || earlier(leaf) < earlier(end.leaf)) {
        end.leaf = leaf;
      }
      end.escapes = end.escapes && this->escapes(leaf);
      if (share > 0) {
        Site const there = space.site_of(leaf, space.turns_of(home, offset));
        shares += share;
        depth += share * earlier(leaf);
        opacity += share * flushed<Real>(kappa(leaf));
        length += share * dot(space.chord(here, there), along);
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
    int const finer = space.page_of(leaf).level - home.level;
    if (finer >= 0 && !(offset == way)) {
      return 0; // It lies round a corner of the levels.
    }
    // Where the centre of a cell lies within it, and the home's width in those of the leaf.
    double const centre = space.root_faces.k.is_vertex_centred ? 0 : 0.5;
    double const width = finer >= 0 ? 1 << finer : 1.0 / (1 << -finer);
    Offset const index = space.index_of(leaf);
    auto const on_axis = [&](int Offset::*axis) {
      if (way.*axis != 0 || space.axes.*axis == 0) {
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
                                                    Home const& home, int side, Real stretch,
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
  Cell const way = step_to_side(mesh, side).offset;
  Vector const widths = mesh.widths_of(home.cell);
  double const width = magnitude(dot(widths, mesh.space.in_components(way)));
  auto const is_narrower = [&](double other) { return other > 0 && other < 0.99 * width; };
  bool const is_long = is_narrower(widths.x) || is_narrower(widths.y) || is_narrower(widths.z);
  auto const crossing =
      find_crossing(EscapeCellsAround<Real>{mesh, home, {}}, {0, 0, 0}, way, is_long);
  return edge_to_surface(depth, static_cast<Real>(width / 4), stretch, own, own, true, crossing,
                         depth_by_face);
}

/// There is none unless all three cells are leaves of one level.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION EdgeBehind<Real> edge_behind(Stencil<Mesh<Real>> const& mesh,
                                                         Home const& home, int side)
{
  EdgeBehind<Real> const missing{no_edge<Real>(), 0};
  Step<Real> const& step = step_to_side(mesh, side);
  if (!step.is_allowed()) {
    return missing;
  }
  MeshSpace const& space = mesh.space;
  int const near = space.cell_beside(home, step.offset);
  int const far = space.cell_beside(home, 2 * step.offset);
  if (!space.is_peer(home, step.offset, near) || !space.is_peer(home, 2 * step.offset, far) ||
      mesh.escapes(far)) {
    return missing;
  }
  Real const near_weight = mesh.weight_of(home, step, near, true);
  Real far_weight = near_weight;
  if (!mesh.is_even || mesh.metric.components != 0) {
    Cell const turns = space.turns_of(home, 2 * step.offset) - space.turns_of(home, step.offset);
    far_weight = static_cast<Real>(mesh.distance(near, far, turns) / 4);
  }
  Real const both_ends = flushed<Real>(mesh.kappa(near)) + flushed<Real>(mesh.kappa(far));
  return {make_edge(mesh.depth(far), far_weight, Real{1}, both_ends),
          near_weight / (near_weight + far_weight)};
}

} // namespace moda::detail::plain

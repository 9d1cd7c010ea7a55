// One visit of the eikonal method to a tile: fast sweeping, until no depth changes.
//
// Nearly every cell depends on a neighbour in its own row, so the cells of a row cannot share a
// register. A sweep therefore goes from one corner of the tile to the opposite one in diagonals,
// on each of which i + j + k is constant (Detrixhe, Gibou and Min 2013). No two cells of a diagonal
// are neighbours, so any of them can be gathered into a register.
//
// Only stale cells are updated. A change makes the three cells ahead of it stale, which the next
// diagonal takes. A cell behind it that may depend on it must wait for the next sweep.
#pragma once

#include <moda/grid/stages/upwind.hpp>
#include <moda/grid/vector/eikonal.hpp>
#include <moda/mesh/faces.hpp>

namespace moda::detail::vector {

template <class Real>
struct EikonalFields : Fields<Real> {
  RowField<Real> stretch;
  Real tau_boundary;
  Faces faces;
  CellSet interior, open;
};

/// How the formulas of upwind.hpp read a register of cells in a row.
template <class L, class Real>
struct Stencil {
  using Values = typename L::Reals;

  EikonalFields<Real> const& fields;
  Cell const& size = fields.size;
  Faces const& faces = fields.faces;
  Array<Step<Real>> const& step_by_code = fields.step_by_code;

  KOKKOS_FORCEINLINE_FUNCTION Values depth(Cell first) const
  {
    return fields.tau.template load<L>(first);
  }
  KOKKOS_FORCEINLINE_FUNCTION Values opacity(Cell first) const
  {
    return fields.kappa.template load<L>(first);
  }
  /// Every other depth lies strictly above that of the boundary.
  KOKKOS_FORCEINLINE_FUNCTION auto escapes(Cell first) const
  {
    return depth(first) == fields.tau_boundary;
  }
};

template <class Real>
class UpwindSweep {
public:
  UpwindSweep(EikonalFields<Real> const& fields, Tile const& tile, UpwindScratch<Real>& scratch)
      : fields_(fields), tile_(tile), scratch_(scratch), layout_(scratch.layout)
  {
    for (int side = 0; side < cell_sides; ++side) {
      steps_[side] = step_to_side(fields, side);
      jumps_[side] = layout_.places_across(steps_[side].offset);
    }
  }

  void run(DirtyCells const& dirty)
  {
    scratch_.tau.read(fields_.tau, fields_.size, tile_);
    scratch_.kappa.read(fields_.kappa, fields_.size, tile_);
    scratch_.stretch.read(fields_.stretch, fields_.size, tile_);
    sort_cells();
    way_ = dirty.take(tile_, [&](Cell row, Word cells) { stale(row) = cells; });
    while (sweep()) {
      turn_round();
    }
    write_back(dirty);
  }

private:
  using L = Lanes<Real, lane_width<Real>>;
  using Reals = typename L::Reals;

  /// A cell at the surface takes the formulas for one cell, with the depths of the copy.
  struct SurfaceStencil : Stencil<Lanes<Real, 1>, Real> {
    UpwindSweep const& sweep;

    Real depth(Cell cell) const
    {
      return sweep.scratch_.tau[sweep.layout_.place_of(cell - sweep.tile_.origin)];
    }
  };

  Word& stale(Cell row) const { return scratch_.stale[layout_.row_of(row)]; }

  /// The rows of each plane in which the cell of this diagonal is stale.
  Word* diagonal(int number) const
  {
    return &scratch_.diagonals[number * (layout_.tile_size.i + 1)];
  }

  /// Turns a cell into its distances from the corner at which the sweep starts, and back.
  Cell from_corner(Cell cell) const
  {
    Cell const mirrored = tile_.size - Cell{1, 1, 1} - cell;
    return {way_.i > 0 ? cell.i : mirrored.i, way_.j > 0 ? cell.j : mirrored.j,
            way_.k > 0 ? cell.k : mirrored.k};
  }

  MODA_OUT_OF_LINE void sort_cells() const
  {
    std::fill(scratch_.kinds.begin(), scratch_.kinds.end(), CellKind::closed);
    tile_.for_each_row([&](Cell row) {
      Cell const first = tile_.origin + row;
      Word const open = fields_.open.word(first);
      if (open == 0) {
        return;
      }
      Word at_surface = near_cells_outside(fields_.interior, fields_.size, first, 1);
      for (Cell const offset : {Cell{-1, 0, 0}, Cell{1, 0, 0}, Cell{0, -1, 0}, Cell{0, 1, 0}}) {
        at_surface |= cells_outside(fields_.interior, fields_.size, first + offset);
      }
      CellKind* const kinds = &scratch_.kinds[layout_.place_of(row)];
      std::fill_n(kinds, word_bits, CellKind::inner);
      for (int const k : SetBits{at_surface | ~open}) {
        kinds[k] = has_bit(open, k) ? CellKind::at_surface : CellKind::closed;
      }
    });
  }

  /// Updates the stale cells and all that they affect ahead. It returns whether there were any.
  MODA_OUT_OF_LINE bool sweep()
  {
    int first = std::numeric_limits<int>::max();
    int last = -1;
    tile_.for_each_row([&](Cell row) {
      for (int const k : SetBits{std::exchange(stale(row), 0)}) {
        Cell const cell = from_corner({row.i, row.j, k});
        int const number = cell.i + cell.j + cell.k;
        diagonal(number)[cell.i] |= bit(cell.j);
        first = min(first, number);
        last = max(last, number);
      }
    });
    for (int side = 0; side < cell_sides; ++side) {
      Cell const along = steps_[side].offset * way_;
      if (along.i + along.j + along.k < 0) {
        sides_behind_[side / 2] = side;
      }
    }
    for (int number = first; number <= last; ++number) {
      update_diagonal(number);
      if (make_next_diagonal_stale(number)) {
        last = max(last, number + 1);
      }
    }
    return last >= 0;
  }

  /// Updates the stale cells of a diagonal, and leaves the bits of those that change.
  KOKKOS_FORCEINLINE_FUNCTION void update_diagonal(int number)
  {
    Word* const rows = diagonal(number);
    int* const places = scratch_.places.data();
    int* const bits = scratch_.bits.data();
    CellKind const* const kinds = scratch_.kinds.data();
    auto const to_next_row = static_cast<int>(layout_.places_across({0, way_.j, -way_.k}));
    auto const to_next_plane = static_cast<int>(layout_.places_across({way_.i, 0, -way_.k}));
    auto const start = static_cast<int>(layout_.place_of(from_corner({0, 0, number})));
    int count = 0;
    for (int i = 0; i < tile_.size.i; ++i) {
      for (int const j : SetBits{rows[i]}) {
        int const place = start + i * to_next_plane + j * to_next_row;
        if (kinds[place] == CellKind::inner) {
          places[count] = place;
          bits[count++] = i * word_bits + j;
        } else if (kinds[place] == CellKind::closed || !update_at_surface(place)) {
          rows[i] &= ~bit(j);
        }
      }
    }
    if (count == 0) {
      return;
    }
    std::fill_n(places + count, L::width, places[count - 1]); // Spare lanes repeat the last cell.
    for (int n = 0; n < count; n += L::width) {
      Word const unchanged = ~update_inner(places + n) & first_bits(min(count - n, L::width));
      for (int const lane : SetBits{unchanged}) {
        rows[bits[n + lane] / word_bits] &= ~bit(bits[n + lane] % word_bits);
      }
    }
  }

  /// Marks the cells ahead of those that have changed, and returns whether there are any.
  KOKKOS_FORCEINLINE_FUNCTION bool make_next_diagonal_stale(int number) const
  {
    Word* const rows = diagonal(number);
    Word* const next = diagonal(number + 1);
    Word const in_tile = first_bits(tile_.size.j);
    Word in_plane_before = 0;
    Word in_any_plane = 0;
    for (int i = 0; i < tile_.size.i; ++i) {
      Word const changed = std::exchange(rows[i], 0);
      next[i] |= changed | ((changed << 1) & in_tile) | in_plane_before;
      in_plane_before = changed;
      in_any_plane |= changed;
    }
    return in_any_plane != 0;
  }

  /// Updates a register of inner cells, and returns the lanes that have changed.
  KOKKOS_FORCEINLINE_FUNCTION Word update_inner(int const* places)
  {
    std::array<Index, L::width> place;
    std::copy_n(places, L::width, place.begin());
    auto const gather = [&](TileCopy<Real> const& field, Index jump) {
      Real const* const shifted = &field[0] + jump;
      return L::each([&](int lane) { return shifted[place[lane]]; });
    };
    Reals const old_depth = gather(scratch_.tau, 0);
    Reals const stretch = gather(scratch_.stretch, 0);
    Reals const own_kappa = flushed<Real>(gather(scratch_.kappa, 0));
    Edge<Reals> edges[cell_sides];
    MODA_UNROLL
    for (int side = 0; side < cell_sides; ++side) {
      Reals const both_ends = own_kappa + flushed<Real>(gather(scratch_.kappa, jumps_[side]));
      edges[side] =
          make_edge(gather(scratch_.tau, jumps_[side]), steps_[side].weight, stretch, both_ends);
    }
    Reals const depth = least_upwind_depth(edges, L::all(infinity<Real>));
    MODA_UNROLL
    for (int lane = 0; lane < L::width; ++lane) {
      scratch_.tau[place[lane]] = L::lane(depth, lane);
    }

    // A cell depends only on neighbours that lie below it.
    Word const changed = L::bits(depth != old_depth);
    MODA_UNROLL
    for (int const side : sides_behind_) {
      for (int const lane : SetBits{L::bits(edges[side].depth > min(depth, old_depth)) & changed}) {
        keep_for_next_sweep(places[lane], side);
      }
    }
    return changed;
  }

  /// Updates one cell at the surface, and returns whether it has changed.
  MODA_OUT_OF_LINE bool update_at_surface(Index place)
  {
    Cell const cell = tile_.origin + layout_.cell_at(place);
    Real const depth =
        upwind_depth(SurfaceStencil{{fields_}, *this}, cell, scratch_.stretch[place]);
    Real const old_depth = std::exchange(scratch_.tau[place], depth);
    if (depth == old_depth) {
      return false;
    }
    for (int const side : sides_behind_) {
      if (scratch_.tau[place + jumps_[side]] > min(depth, old_depth)) {
        keep_for_next_sweep(place, side);
      }
    }
    return true;
  }

  /// Makes the neighbour on one side of a cell stale.
  KOKKOS_FORCEINLINE_FUNCTION void keep_for_next_sweep(Index place, int side)
  {
    using Layout = CopyLayout<Real>;
    auto const neighbour = static_cast<unsigned>(place + jumps_[side]);
    if (scratch_.kinds[neighbour] != CellKind::closed) {
      scratch_.stale[neighbour / Layout::row_length - 1] |=
          bit(neighbour % Layout::row_length - Layout::margin);
      ++left_behind_[side / 2];
    }
  }

  /// Reverses the axis along which the last sweep has left the most stale cells behind.
  void turn_round()
  {
    auto const axis =
        std::max_element(left_behind_.begin(), left_behind_.end()) - left_behind_.begin();
    way_ = way_ + 2 * steps_[sides_behind_[axis]].offset;
    left_behind_ = {};
  }

  /// Stores the new depths, and makes dirty the cells of other tiles that may depend on them.
  MODA_OUT_OF_LINE void write_back(DirtyCells const& dirty) const
  {
    tile_.for_each_row([&](Cell row) {
      Word const open = fields_.open.word(tile_.origin + row);
      if (open == 0) {
        return;
      }
      for (Cell const offset : {Cell{-1, 0, 0}, Cell{1, 0, 0}, Cell{0, -1, 0}, Cell{0, 1, 0}}) {
        if (!contains(tile_.size, row + offset)) {
          mark_neighbours(dirty, row, open, offset);
        }
      }
      mark_neighbours(dirty, row, open & bit(0), {0, 0, -1});
      mark_neighbours(dirty, row, open & bit(word_bits - 1), {0, 0, 1});
      scratch_.tau.write_row(fields_.tau, tile_, row);
    });
  }

  /// Does the latter for the neighbours of some `cells` of a row, which lie in one word.
  void mark_neighbours(DirtyCells const& dirty, Cell row, Word cells, Cell offset) const
  {
    Cell const word = tile_.origin + row + offset * Cell{1, 1, word_bits};
    if (cells == 0 || !contains(fields_.size, word)) {
      return;
    }
    Word marked = 0;
    Real lowest = infinity<Real>;
    for (int const k : SetBits{cells}) {
      Cell const cell = row + Cell{0, 0, k};
      Real const depth = scratch_.tau[layout_.place_of(cell)];
      Real const old_depth = fields_.tau[tile_.origin + cell];
      if (depth != old_depth &&
          scratch_.tau[layout_.place_of(cell + offset)] > min(depth, old_depth)) {
        marked |= bit((k + offset.k + word_bits) % word_bits);
        lowest = min(depth, lowest);
      }
    }
    if (Word const open = marked & fields_.open.word(word); open != 0) {
      dirty.mark(word, open, lowest);
    }
  }

  EikonalFields<Real> const& fields_;
  Tile tile_;
  UpwindScratch<Real>& scratch_;
  CopyLayout<Real> layout_;
  /// The step to each side, and the places that it spans.
  std::array<Step<Real>, cell_sides> steps_;
  std::array<Index, cell_sides> jumps_;

  /// The way of the sweep along each axis, which is 1 or -1.
  Cell way_{};
  /// For each of the caller's axes, the side from which the sweep comes, and how often it has made
  /// a cell on that side stale.
  std::array<int, 3> sides_behind_{};
  std::array<int, 3> left_behind_{};
};

} // namespace moda::detail::vector

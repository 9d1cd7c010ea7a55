// How a mesh keeps its cells, and finds the cell at an offset from another.
//
// The caller's blocks may have any size, and their ghost zones need not be filled. So the solver
// copies them into pages of its own. A page is a cube of 8 cells on each axis that is present, and
// lies on one level at a multiple of 8. It exists only where a block touches it or a finer page
// lies under it, so memory follows the number of leaves. The pages form an octree.
//
// A field is a flat array with one value for each cell of each page, and a cell is its number in
// that array. The cells that are not leaves hold values too, which are derived from the leaves.
#pragma once

#include <moda/mesh/faces.hpp>

namespace moda::detail {

/// An index within a page has this many bits on each axis.
inline constexpr int page_bits = 3;
inline constexpr int page_width = 1 << page_bits;

/// The number of no cell, and of no page.
inline constexpr int none = -1;

enum class Presence : std::uint8_t {
  leaf,    ///< The cell is solved.
  covered, ///< Its children are solved in its place, or theirs.
  absent   ///< It lies within a coarser leaf, or beyond the mesh.
};

struct Page {
  /// The index of its first cell, among the cells of its level.
  Cell origin;
  int level;
  int parent;
  /// They are numbered by `octant_of`.
  int children[8];
  /// The first entry of its window.
  int window;
  /// The same for the shapes of its cells along each component; see space.hpp.
  int strips[3];
  bool has_only_leaves;
};

/// A window lists the pages near a page, so that a look-up needs no walk through the octree. The
/// children of one parent share a window, which reaches this many pages beyond them.
inline constexpr int window_margin = 3;
inline constexpr int window_pages = 2 + 2 * window_margin;
static_assert(window_pages == page_width, "an entry is numbered as a cell of a page is");

/// What lies in the place of one page of the window's level: that page, or part of a coarser one.
struct WindowEntry {
  /// The cell that holds the low corner of the place.
  int first_cell;
  /// The levels by which the page is coarser, or `page_bits` if one cell holds the whole place.
  std::uint8_t shift;
  /// Whether the page is on the window's level, and has only leaves.
  bool is_regular;
};

/// A cell of a window has its three indices packed into one integer, with 10 bits for each. An
/// offset is packed likewise, so that a single addition moves along all three axes.
KOKKOS_FORCEINLINE_FUNCTION int packed(Cell cell)
{
  return cell.i * (1 << 20) + cell.j * (1 << 10) + cell.k;
}

/// Takes three bits of each packed index, from the bit `First` on, and joins them to a number of
/// nine bits. The product is the sum of three shifted copies, each of which brings one index to its
/// place at the top of the word. No other bits of the copies overlap or carry into those.
template <int First = 0>
KOKKOS_FORCEINLINE_FUNCTION int joined_bits(int indices)
{
  constexpr unsigned shifts = (1U << 23 | 1U << 16 | 1U << 9) >> First;
  return static_cast<int>(static_cast<unsigned>(indices & packed({7, 7, 7}) << First) * shifts >>
                          23);
}

/// The number of a cell within its page.
KOKKOS_FORCEINLINE_FUNCTION int number_in_page(Cell index)
{
  return (index.i & 7) << (2 * page_bits) | (index.j & 7) << page_bits | (index.k & 7);
}

/// The inverse of `number_in_page`.
KOKKOS_FORCEINLINE_FUNCTION Cell index_in_page(int number)
{
  return {number >> (2 * page_bits), (number >> page_bits) & 7, number & 7};
}

/// The index of the cell that holds this one, so many levels below. It rounds down.
KOKKOS_FORCEINLINE_FUNCTION Cell coarsened(Cell index, int levels)
{
  return {index.i >> levels, index.j >> levels, index.k >> levels};
}

/// Which of its parent's eight children a cell or a page is. Each axis has one bit.
KOKKOS_FORCEINLINE_FUNCTION int octant_of(Cell index)
{
  return (index.i & 1) << 2 | (index.j & 1) << 1 | (index.k & 1);
}

/// The inverse of `octant_of`.
KOKKOS_FORCEINLINE_FUNCTION Cell corner_of(int octant)
{
  return {octant >> 2, (octant >> 1) & 1, octant & 1};
}

/// A cell, with what is needed to find others from it.
struct Place {
  int cell;
  int level;
  Cell index;
  /// The window of its page, and its packed indices within that.
  WindowEntry const* window;
  int in_window;

  KOKKOS_FORCEINLINE_FUNCTION WindowEntry entry_at(int packed_offset) const
  {
    return window[joined_bits<page_bits>(in_window + packed_offset)];
  }

  /// The cell at an offset that stays within the mesh and the window, or the coarser one there.
  KOKKOS_FORCEINLINE_FUNCTION int cell_at(int packed_offset) const
  {
    WindowEntry const entry = entry_at(packed_offset);
    int const in_page = (in_window + packed_offset) & packed({7, 7, 7});
    return entry.first_cell + joined_bits(in_page >> entry.shift);
  }
};

/// The table of pages. Its views are in device memory.
struct Pages {
  /// They are sorted by level, and the root's come first and in C order.
  Array<Page> list;
  Array<WindowEntry> windows;
  Array<Presence> presence;
  /// This is 1 on each axis that is present, and 0 on the others.
  Cell axes;
  /// The number of a cell, shifted by so many bits, is that of its page.
  int page_shift;
  Faces root_faces;

  /// The number of cells in a field.
  Index size() const { return static_cast<Index>(presence.size()); }

  KOKKOS_FORCEINLINE_FUNCTION Page const& page_of(int cell) const
  {
    return list(cell >> page_shift);
  }

  KOKKOS_FORCEINLINE_FUNCTION Cell index_of(int cell) const
  {
    return page_of(cell).origin + index_in_page(cell & ((1 << page_shift) - 1));
  }

  KOKKOS_FORCEINLINE_FUNCTION Place place_of(int cell) const
  {
    Page const& page = page_of(cell);
    Cell const index = index_of(cell);
    constexpr int in_siblings = 2 * page_width - 1;
    Cell const in_window =
        Cell{index.i & in_siblings, index.j & in_siblings, index.k & in_siblings} +
        window_margin * page_width * axes;
    return {cell, page.level, index, &windows(page.window), packed(in_window)};
  }

  /// The faces of a level, on which walls count as mirrors.
  KOKKOS_FORCEINLINE_FUNCTION Faces faces_on(int level) const
  {
    auto const refined = [level](AxisFaces faces) {
      faces.count = cells_on_level(level, faces.count, faces.is_vertex_centred, faces.is_periodic);
      faces.held = faces.count;
      return faces;
    };
    return {refined(root_faces.i), refined(root_faces.j), refined(root_faces.k)};
  }

  KOKKOS_FORCEINLINE_FUNCTION Cell extents(int level) const
  {
    Faces const faces = faces_on(level);
    return {faces.i.count, faces.j.count, faces.k.count};
  }

  /// Whether `Place::cell_at` takes all offsets up to `reach` along each axis.
  KOKKOS_FORCEINLINE_FUNCTION bool is_near(Place const& place, Cell reach) const
  {
    Cell const size = extents(place.level);
    return max(max(reach.i, reach.j), reach.k) <= window_margin * page_width &&
           contains(size, place.index - reach) && contains(size, place.index + reach);
  }

  /// The cell of a level at an index within the mesh. If no page holds it, this is the finest cell
  /// that lies there.
  KOKKOS_FORCEINLINE_FUNCTION int cell_at(int level, Cell index) const
  {
    Cell const root_pages = divide_up(extents(0), Cell{page_width, page_width, page_width});
    auto page = static_cast<int>(flatten(root_pages, coarsened(index, level + page_bits)));
    int missing_levels = level;
    for (; missing_levels > 0; --missing_levels) {
      int const octant = octant_of(coarsened(index, missing_levels - 1 + page_bits));
      int const child = list(page).children[octant];
      if (child == none) {
        break;
      }
      page = child;
    }
    return (page << page_shift) + number_in_page(coarsened(index, missing_levels));
  }

  /// The same on the level of a place, which is quicker near it.
  KOKKOS_FORCEINLINE_FUNCTION int cell_at(Place const& place, Cell index) const
  {
    Cell const offset = index - place.index;
    int const distance = max(max(magnitude(offset.i), magnitude(offset.j)), magnitude(offset.k));
    if (distance <= window_margin * page_width) {
      return place.cell_at(packed(offset));
    }
    return cell_at(place.level, index);
  }

  /// The cell must not be on the root's level.
  KOKKOS_FORCEINLINE_FUNCTION int parent_of(int cell) const
  {
    return (page_of(cell).parent << page_shift) + number_in_page(coarsened(index_of(cell), 1));
  }

  /// The cell must be covered.
  KOKKOS_FORCEINLINE_FUNCTION int child_of(int cell, int octant) const
  {
    Cell const index = 2 * index_of(cell) + corner_of(octant);
    int const page = page_of(cell).children[octant_of(coarsened(index, page_bits))];
    return (page << page_shift) + number_in_page(index);
  }
};

} // namespace moda::detail

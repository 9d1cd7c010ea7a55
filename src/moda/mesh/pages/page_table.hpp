// Lays the pages of a mesh out on the host, and finds which of their cells are leaves.
#pragma once

#include <moda/mesh/pages/outline.hpp>
#include <moda/mesh/pages/pages.hpp>

namespace moda::detail {

/// The cells that one block has in one page.
struct Piece {
  int block, page;
  /// Its first cell within the page and within the block's own cells, and its size.
  Cell in_page, in_block, size;
};

/// The host's copy of Pages, whose strips are still to be set.
struct PageTable {
  /// Throws InputError if the blocks overlap, leave a hole, or are too many.
  explicit PageTable(Outline const& outline);

  Pages upload(ExecutionSpace const& space, Outline const& outline) const;

  std::vector<Page> pages;
  /// The first page of each level, and then the number of all.
  std::vector<int> level_starts;
  std::vector<Piece> pieces;
  std::vector<Presence> presence;
  std::vector<WindowEntry> windows;
  Cell axes{};
  int page_shift = 0;

  /// The size of a page along each axis.
  Cell page_size() const { return Cell{1, 1, 1} + (page_width - 1) * axes; }

  /// The deepest page that lies at an index of a level, and is on that level or below it.
  int page_at(int level, Cell index) const;

private:
  void make_pages(Outline const& outline);
  void make_windows(Outline const& outline);

  Cell root_pages_{};
};

/// Tells the leaves of the table's pages from the other cells. It throws InputError if blocks
/// overlap or leave a hole.
std::vector<Presence> find_leaves(Outline const& outline, PageTable const& table);

/// Calls `visit(index)` for each index from `first` up to `end`, in C order.
template <class Visit>
void for_each_index(Cell first, Cell end, Visit const& visit)
{
  for (int i = first.i; i < end.i; ++i) {
    for (int j = first.j; j < end.j; ++j) {
      for (int k = first.k; k < end.k; ++k) {
        visit(Cell{i, j, k});
      }
    }
  }
}

} // namespace moda::detail

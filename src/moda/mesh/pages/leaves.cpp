// Which cells of the pages are leaves? And do the blocks fill the mesh exactly?
//
// A cell is covered if each of its children is complete, and it is complete if it is covered or a
// block gives its value. The leaves are the complete cells that are not covered, on the root's
// level or under a covered cell. So a fine cell whose siblings are missing is no leaf.
#include <moda/mesh/pages/page_table.hpp>

#include <moda/support/region.hpp>

namespace moda::detail {
namespace {

using Cover = MeshBlock::Cover;

class LeafFinder {
public:
  LeafFinder(Outline const& outline, PageTable const& table)
      : outline_(outline), table_(table), flags_(table.pages.size() << table.page_shift, 0)
  {
    for (int level = 0; level <= outline.finest_level; ++level) {
      extents_.push_back(cell_from(outline.extents(level)));
    }
  }

  std::vector<Presence> run()
  {
    for (Piece const& piece : table_.pieces) {
      mark_piece(piece);
    }
    // Finer pages come later in the table.
    for (auto page = static_cast<int>(table_.pages.size()) - 1; page >= 0; --page) {
      for_each_cell_of(page, [&](Cell index, int cell) { look_at_children(page, index, cell); });
    }
    std::vector<Presence> presence(flags_.size(), Presence::absent);
    for (int page = 0; page < static_cast<int>(table_.pages.size()); ++page) {
      Page const& own = table_.pages[page];
      for_each_cell_of(page, [&](Cell index, int cell) {
        if (own.level == 0 && !is_complete(cell)) {
          refuse_hole(0, index);
        }
        if (own.level == 0 ||
            presence[cell_in(own.parent, coarsened(index, 1))] == Presence::covered) {
          presence[cell] = has(cell, covered) ? Presence::covered : Presence::leaf;
        }
      });
    }
    return presence;
  }

private:
  enum Flag : std::uint8_t {
    in_block = 1U << 0U,     ///< A block has the cell.
    has_value = 1U << 1U,    ///< That block gives its value.
    must_be_leaf = 1U << 2U, ///< No finer block may overlap it.
    overlapped = 1U << 3U,   ///< A finer block has some cell within it.
    covered = 1U << 4U
  };

  bool has(int cell, unsigned flags) const { return cell != none && (flags_[cell] & flags) != 0; }
  bool is_complete(int cell) const { return has(cell, has_value | covered); }

  int cell_in(int page, Cell index) const
  {
    return page == none ? none : (page << table_.page_shift) + number_in_page(index);
  }

  /// The cell of a level, or `none` if no page has it.
  int cell_at(int level, Cell index) const
  {
    int const page = table_.page_at(level, index);
    return table_.pages[page].level == level ? cell_in(page, index) : none;
  }

  /// Calls `visit(index, cell)` for the cells of a page that lie within the mesh.
  template <class Visit>
  void for_each_cell_of(int page, Visit const& visit) const
  {
    Page const& own = table_.pages[page];
    for_each_index(own.origin, own.origin + table_.page_size(), [&](Cell index) {
      if (contains(extents_[own.level], index)) {
        visit(index, cell_in(page, index));
      }
    });
  }

  /// Calls `visit(index)` for the children of a cell that lie within the mesh.
  template <class Visit>
  void for_each_child_of(int level, Cell index, Visit const& visit) const
  {
    for_each_index(2 * index, 2 * index + Cell{1, 1, 1} + table_.axes, [&](Cell child) {
      if (level < outline_.finest_level && contains(extents_[level + 1], child)) {
        visit(child);
      }
    });
  }

  void mark_piece(Piece const& piece)
  {
    MeshBlock const& block = outline_.blocks[piece.block];
    unsigned flags = in_block;
    if (block.cover != Cover::whole) {
      flags |= has_value;
    }
    if (block.cover == Cover::none) {
      flags |= must_be_leaf;
    }
    Cell const first = table_.pages[piece.page].origin + piece.in_page;
    for_each_index(first, first + piece.size, [&](Cell index) {
      int const cell = cell_in(piece.page, index);
      if (has(cell, in_block)) {
        refuse_overlap(block_at(block.level, index), piece.block, block.level, index);
      }
      flags_[cell] = static_cast<std::uint8_t>(flags);
    });
  }

  void look_at_children(int page, Cell index, int cell)
  {
    Page const& own = table_.pages[page];
    int const child_page = own.children[octant_of(coarsened(2 * index, page_bits))];
    if (child_page == none) {
      return;
    }
    bool all_are_complete = true;
    for_each_child_of(own.level, index, [&](Cell child_index) {
      int const child = cell_in(child_page, child_index);
      all_are_complete = all_are_complete && is_complete(child);
      if (has(child, in_block | overlapped)) {
        flags_[cell] |= overlapped;
      }
    });
    if (all_are_complete) {
      flags_[cell] |= covered;
    }
    if (has(cell, must_be_leaf) && has(cell, overlapped)) {
      refuse_overlap(block_at(own.level, index), block_within(own.level, index), own.level, index);
    }
  }

  /// The first block of a level that has a cell.
  int block_at(int level, Cell index) const
  {
    auto const has_cell = [&](MeshBlock const& block) {
      return block.level == level &&
             contains(cell_from(block.extents), index - cell_from(block.first));
    };
    auto const& blocks = outline_.blocks;
    return static_cast<int>(std::find_if(blocks.begin(), blocks.end(), has_cell) - blocks.begin());
  }

  /// A finer block that overlaps a cell.
  int block_within(int level, Cell index) const
  {
    do {
      Cell const parent = index;
      for_each_child_of(level, parent, [&](Cell child) {
        if (has(cell_at(level + 1, child), in_block | overlapped)) {
          index = child;
        }
      });
      ++level;
    } while (!has(cell_at(level, index), in_block));
    return block_at(level, index);
  }

  [[noreturn]] void refuse_overlap(int block, int other, int level, Cell index) const
  {
    throw InputError(concat("block ", block, " on level ", outline_.blocks[block].level,
                            " and block ", other, " on level ", outline_.blocks[other].level,
                            " overlap at ", outline_.place_text(level, index)));
  }

  /// Names the largest cell within an incomplete one that no finer block overlaps.
  [[noreturn]] void refuse_hole(int level, Cell index) const
  {
    for (; has(cell_at(level, index), overlapped); ++level) {
      Cell const parent = index;
      for_each_child_of(level, parent, [&](Cell child) {
        if (!is_complete(cell_at(level + 1, child))) {
          index = child;
        }
      });
    }
    throw InputError(concat("the blocks leave a hole at ", outline_.place_text(level, index),
                            ", in cell ", outline_.text(AxisOrder{}.per_axis(index)), " of level ",
                            level));
  }

  Outline const& outline_;
  PageTable const& table_;
  std::vector<Cell> extents_;
  std::vector<std::uint8_t> flags_;
};

} // namespace

std::vector<Presence> find_leaves(Outline const& outline, PageTable const& table)
{
  return LeafFinder(outline, table).run();
}

} // namespace moda::detail

#include <moda/mesh/pages/page_table.hpp>

#include <moda/support/region.hpp>

#include <map>

namespace moda::detail {
namespace {

/// A cell's number has 32 bits.
constexpr double most_cells = 0x1p31 - 1;

void require_countable(double cells)
{
  require(cells <= most_cells,
          "a mesh can have at most 2^31 cells, with those that pad its blocks ",
          "and those that finer ones cover, but this one has at least ", cells);
}

double count_of(PerAxis<Index> const& extents)
{
  return static_cast<double>(extents[0]) * static_cast<double>(extents[1]) *
         static_cast<double>(extents[2]);
}

/// Calls `visit(its index among the pages of the level)` for each page that a block touches.
template <class Visit>
void for_each_page_of(MeshBlock const& block, Visit const& visit)
{
  Cell const first = cell_from(block.first);
  Cell const last = first + cell_from(block.extents) - Cell{1, 1, 1};
  for_each_index(coarsened(first, page_bits), coarsened(last, page_bits) + Cell{1, 1, 1}, visit);
}

/// The part of a block that lies in a page.
Piece piece_of(MeshBlock const& block, Page const& page)
{
  Cell const first = cell_from(block.first);
  Cell const end = first + cell_from(block.extents);
  Cell const low{max(first.i, page.origin.i), max(first.j, page.origin.j),
                 max(first.k, page.origin.k)};
  Cell const high{min(end.i, page.origin.i + page_width), min(end.j, page.origin.j + page_width),
                  min(end.k, page.origin.k + page_width)};
  return {none, none, low - page.origin, low - first, high - low};
}

} // namespace

PageTable::PageTable(Outline const& outline)
{
  axes = {outline.has_axis(0) ? 1 : 0, outline.has_axis(1) ? 1 : 0, outline.has_axis(2) ? 1 : 0};
  page_shift = page_bits * (axes.i + axes.j + axes.k);
  root_pages_ = divide_up(cell_from(outline.extents(0)), page_size());

  // A mesh that is far too large is refused before any work is done.
  double given_cells = 0;
  for (MeshBlock const& block : outline.blocks) {
    given_cells += count_of(block.extents);
  }
  require_countable(std::max(given_cells, count_of(outline.extents(0))));

  make_pages(outline);
  for (std::size_t number = 0; number < outline.blocks.size(); ++number) {
    MeshBlock const& block = outline.blocks[number];
    for_each_page_of(block, [&](Cell among_pages) {
      int const page = page_at(block.level, page_width * among_pages);
      Piece& piece = pieces.emplace_back(piece_of(block, pages[page]));
      piece.block = static_cast<int>(number);
      piece.page = page;
    });
  }

  presence = find_leaves(outline, *this);
  for (std::size_t page = 0; page < pages.size(); ++page) {
    Presence const* const cells = &presence[page << page_shift];
    pages[page].has_only_leaves = std::all_of(cells, cells + (1 << page_shift),
                                              [](Presence cell) { return cell == Presence::leaf; });
  }
  make_windows(outline);
}

void PageTable::make_pages(Outline const& outline)
{
  // On each level, the pages that its blocks touch, and the parents of those on the next.
  std::vector<std::vector<PerAxis<int>>> needed(outline.finest_level + 1);
  auto const need = [&](int level, Cell page) {
    needed[level].push_back({page.i, page.j, page.k});
  };
  for_each_index({0, 0, 0}, root_pages_, [&](Cell page) { need(0, page); });
  for (MeshBlock const& block : outline.blocks) {
    for_each_page_of(block, [&](Cell page) { need(block.level, page); });
  }
  double count = 0;
  for (int level = outline.finest_level; level >= 0; --level) {
    auto& on_level = needed[level];
    std::sort(on_level.begin(), on_level.end());
    on_level.erase(std::unique(on_level.begin(), on_level.end()), on_level.end());
    count += static_cast<double>(on_level.size());
    for (std::size_t n = 0; n < on_level.size() && level > 0; ++n) {
      need(level - 1, coarsened({on_level[n][0], on_level[n][1], on_level[n][2]}, 1));
    }
  }
  require_countable(count * (1 << page_shift));

  for (int level = 0; level <= outline.finest_level; ++level) {
    level_starts.push_back(static_cast<int>(pages.size()));
    for (auto const& [i, j, k] : needed[level]) {
      Page page{page_width * Cell{i, j, k}, level, none, {}, 0, {}, false};
      std::fill(std::begin(page.children), std::end(page.children), none);
      if (level > 0) {
        page.parent = page_at(level, page.origin);
        pages[page.parent].children[octant_of({i, j, k})] = static_cast<int>(pages.size());
      }
      pages.push_back(page);
    }
  }
  level_starts.push_back(static_cast<int>(pages.size()));
}

int PageTable::page_at(int level, Cell index) const
{
  auto page = static_cast<int>(flatten(root_pages_, coarsened(index, level + page_bits)));
  for (int finer = 1; finer <= level; ++finer) {
    int const child = pages[page].children[octant_of(coarsened(index, level - finer + page_bits))];
    if (child == none) {
      break;
    }
    page = child;
  }
  return page;
}

void PageTable::make_windows(Outline const& outline)
{
  std::map<std::array<int, 4>, int> window_of_siblings;
  for (Page& page : pages) {
    Cell const siblings = coarsened(page.origin, page_bits + 1);
    auto const [known, is_new] = window_of_siblings.try_emplace(
        {page.level, siblings.i, siblings.j, siblings.k}, static_cast<int>(windows.size()));
    page.window = known->second;
    if (!is_new) {
      continue;
    }
    Cell const extents = cell_from(outline.extents(page.level));
    Cell const first = 2 * siblings - window_margin * axes;
    for_each_index(first, first + page_size(), [&](Cell among_pages) {
      Cell const corner = page_width * among_pages;
      WindowEntry& entry = windows.emplace_back();
      if (!contains(extents, corner)) {
        return; // Nothing beyond the mesh is looked up.
      }
      int const found = page_at(page.level, corner);
      int const levels = page.level - pages[found].level;
      entry.first_cell = (found << page_shift) + number_in_page(coarsened(corner, levels));
      entry.shift = static_cast<std::uint8_t>(min(levels, page_bits));
      entry.is_regular = levels == 0 && pages[found].has_only_leaves;
    });
  }
}

Pages PageTable::upload(ExecutionSpace const& space, Outline const& outline) const
{
  Box root = outline.as_box();
  root.whole = root.extents;
  return {support::upload(space, "moda::mesh::pages", pages),
          support::upload(space, "moda::mesh::windows", windows),
          support::upload(space, "moda::mesh::presence", presence),
          axes,
          page_shift,
          Faces::of(root, {})};
}

} // namespace moda::detail

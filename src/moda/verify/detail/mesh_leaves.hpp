// Which cells of a mesh are leaves, and which of those escape.
#pragma once

#include <moda/verify/detail/host_field.hpp>

namespace moda::verify::detail::mesh {

class Leaves {
public:
  Leaves(ExecutionSpace const& space, MeshGeometry const& geometry)
      : axes_(geometry), blocks_(space, geometry, axes_), kinds_(blocks_.cell_count())
  {
    space.fence();
    std::optional<HostField<std::uint8_t>> mask;
    if (!geometry.escape_mask.blocks().empty()) {
      mask.emplace(blocks_, geometry.escape_mask, "the escape mask");
    }
    has_nested_boxes_ = std::any_of(blocks_.all().begin(), blocks_.all().end(),
                                    [](Block const& block) { return block.cover == Cover::any; });
    auto const classify = [&](OwnCell const& cell) {
      Kind kind = kind_of(cell);
      if (kind == Kind::interior_leaf &&
          (is_in_escape_layer(cell) || (mask && (*mask)(cell) != 0))) {
        kind = Kind::escape_leaf;
      }
      kinds_[cell.number] = kind;
    };
    // The kind of a cell depends on those of the coarser ones.
    for (int level = 0; level <= blocks_.finest_level(); ++level) {
      blocks_.for_each_cell("moda::verify::find_leaves", classify, level);
    }
  }

  Axes const& axes() const { return axes_; }
  Blocks const& blocks() const { return blocks_; }

  /// These take the number of an own cell.
  bool is_interior(Index cell) const { return kinds_[cell] == Kind::interior_leaf; }
  bool escapes(Index cell) const { return kinds_[cell] == Kind::escape_leaf; }
  bool is_leaf(Index cell) const { return is_interior(cell) || escapes(cell); }

  /// The leaf at a place, or the coarser one that holds it. There is none if the place is covered.
  std::optional<OwnCell> leaf_at(Place place, int likely_block) const
  {
    for (int level = place.level; level >= 0; --level) {
      std::optional<OwnCell> const cell = blocks_.find(place.on_level(level), likely_block);
      if (cell && is_leaf(cell->number)) {
        return cell;
      }
      if (cell && kinds_[cell->number] == Kind::covered) {
        break;
      }
    }
    return std::nullopt;
  }

  /// A cell has up to eight children, and none on the finest level.
  struct Children {
    std::array<Place, 8> places;
    int count = 0;

    Place const* begin() const { return places.data(); }
    Place const* end() const { return places.data() + count; }
  };

  Children children_of(Place parent) const
  {
    Children children;
    if (parent.level == blocks_.finest_level()) {
      return children;
    }
    Cell const size = axes_.cells_on(parent.level + 1);
    for (int corner = 0; corner < 8; ++corner) {
      Cell const index = 2 * parent.index + support::unflatten({2, 2, 2}, corner);
      if (contains(size, index)) {
        children.places[children.count++] = {parent.level + 1, index};
      }
    }
    return children;
  }

  /// Picks about `Cells::sample_size` interior leaves for the costly checks.
  std::vector<OwnCell> sample() const
  {
    Index const interior = std::count(kinds_.begin(), kinds_.end(), Kind::interior_leaf);
    Index const one_in = interior / Cells::sample_size + 1;
    std::vector<OwnCell> leaves;
    for (Index number = 0; number < blocks_.cell_count(); ++number) {
      if (is_interior(number) && support::hash_bits(number) % one_in == 0) {
        leaves.push_back(blocks_.cell_numbered(number));
      }
    }
    return leaves;
  }

private:
  using Cover = MeshBlock::Cover;
  enum class Kind : std::uint8_t { interior_leaf, escape_leaf, covered, within_leaf };

  Kind kind_of(OwnCell const& cell) const
  {
    // Only a nested box can have a finer block over one of its leaves.
    if (has_nested_boxes_ && cell.level > 0 && leaf_at(cell.on_level(cell.level - 1), cell.block)) {
      return Kind::within_leaf;
    }
    Cover const cover = blocks_.all()[cell.block].cover;
    if (cover == Cover::whole || (cover == Cover::any && is_covered(cell, cell.block))) {
      return Kind::covered;
    }
    return Kind::interior_leaf;
  }

  // NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than the levels.
  bool is_covered(Place place, int likely_block) const
  {
    Children const children = children_of(place);
    for (Place const child : children) {
      std::optional<OwnCell> const cell = blocks_.find(child, likely_block);
      likely_block = cell ? cell->block : likely_block;
      bool const is_given = cell && blocks_.all()[cell->block].cover != Cover::whole;
      if (!is_given && !is_covered(child, likely_block)) {
        return false;
      }
    }
    return children.count != 0;
  }

  bool is_in_escape_layer(Place place) const
  {
    return axes_[0].is_in_escape_layer(place.level, place.index.i) ||
           axes_[1].is_in_escape_layer(place.level, place.index.j) ||
           axes_[2].is_in_escape_layer(place.level, place.index.k);
  }

  Axes axes_;
  Blocks blocks_;
  std::vector<Kind> kinds_;
  bool has_nested_boxes_;
};

} // namespace moda::verify::detail::mesh

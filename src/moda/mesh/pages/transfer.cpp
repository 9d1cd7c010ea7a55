#include <moda/mesh/pages/transfer.hpp>

#include <moda/support/region.hpp>

namespace moda::detail {
namespace {

/// The value of a covered cell.
template <class T>
KOKKOS_INLINE_FUNCTION T from_children(Pages const& pages, Array<T> const& values, int cell)
{
  if (pages.root_faces.k.is_vertex_centred) {
    return values(pages.child_of(cell, 0));
  }
  int const axes = octant_of(pages.axes);
  int const children = 1 << (pages.page_shift / page_bits);
  T result = 0;
  T lowest = values(pages.child_of(cell, 0));
  T highest = lowest;
  for (int octant = 0; octant < 8; ++octant) {
    if ((octant & ~axes) != 0) {
      continue;
    }
    T const value = values(pages.child_of(cell, octant));
    lowest = min(value, lowest);
    highest = max(value, highest);
    if constexpr (std::is_integral_v<T>) {
      result = max(value, result);
    } else {
      result += value / static_cast<T>(children); // Dividing first keeps the sum from overflowing.
    }
  }
  // Rounding must not take the mean of escape cells below their depth.
  return clamp(result, lowest, highest);
}

/// Sets the cells of some pages that are covered, or those that are absent.
template <class T>
void derive_cells(ExecutionSpace const& space, Pages const& pages, int first_page, int end_page,
                  Presence which, Array<T> const& values)
{
  int const row_shift = pages.page_shift - page_bits;
  counted::parallel_for(
      "moda::mesh::derive_cells", Range(space, first_page << row_shift, end_page << row_shift),
      KOKKOS_LAMBDA(Index row) {
        int const first = static_cast<int>(row) << page_bits;
        Page const& page = pages.page_of(first);
        for (int cell = first; cell < first + page_width && !page.has_only_leaves; ++cell) {
          if (pages.presence(cell) != which) {
            continue;
          }
          if (which == Presence::covered) {
            values(cell) = from_children(pages, values, cell);
          } else {
            values(cell) = page.level > 0 ? values(pages.parent_of(cell)) : T{0};
          }
        }
      });
}

} // namespace

Transfer::Transfer(ExecutionSpace const& space, Outline const& outline, PageTable const& table,
                   Pages pages)
    : space_(space), order_(outline.order), pages_(std::move(pages)),
      level_starts_(table.level_starts), pieces_(upload(space, "moda::mesh::pieces", table.pieces)),
      blocks_on_host_("moda::mesh::blocks_on_host", outline.blocks.size()),
      blocks_(allocate<BlockView>(space, "moda::mesh::blocks", blocks_on_host_.extent_int(0)))
{
  for (std::size_t number = 0; number < outline.blocks.size(); ++number) {
    MeshBlock const& block = outline.blocks[number];
    Cell const extents = cell_from(block.extents);
    Cell const in_callers_order = cell_from(order_.per_axis(extents));
    Strides const numbering =
        order_.strides(AxisOrder{}.per_axis(packed_strides(in_callers_order)));
    blocks_on_host_(number) = {nullptr,
                               {},
                               block.level,
                               cell_from(block.first),
                               extents,
                               cell_from(block.ghosts_below),
                               cell_from(block.shape()),
                               given_cells_,
                               cells_with_ghosts_,
                               numbering,
                               block.cover != MeshBlock::Cover::whole};
    given_cells_ += volume(extents);
    cells_with_ghosts_ += volume(cell_from(block.shape()));
  }
  Index const leaves = std::count(table.presence.begin(), table.presence.end(), Presence::leaf);
  writes_other_cells_ = given_cells_ != leaves;
  counted::deep_copy(space_, blocks_, blocks_on_host_);
}

template <class T>
void Transfer::bind(MeshField<T> const& field, char const* name)
{
  auto const& views = field.blocks();
  require(views.size() == blocks_on_host_.size(), name, " has ", views.size(),
          " blocks, but the mesh has ", blocks_on_host_.size());
  counted::fence(space_); // The last copy of the table may still be on its way.
  for (std::size_t number = 0; number < views.size(); ++number) {
    BlockView& block = blocks_on_host_(number);
    Strided<T> const view = strided(views[number]);
    if (view.extents != order_.per_axis(block.shape)) {
      throw InputError(concat(
          "block ", number, " of ", name, " has shape ", tuple_text(view.extents),
          ", but with its ghost zones the mesh's has ", tuple_text(order_.per_axis(block.shape))));
    }
    block.strides = order_.strides(view.strides);
    // A field of constant values is only ever read as such.
    block.values =
        const_cast<std::remove_const_t<T>*>(view.data) + block.strides(block.ghosts_below);
  }
  counted::deep_copy(space_, blocks_, blocks_on_host_);
}

template <class T>
void Transfer::read(MeshField<T const> const& field, char const* name, Array<T> const& values,
                    int stride, int first)
{
  bind(field, name);
  for_each_given(
      "moda::mesh::read_blocks", KOKKOS_LAMBDA(int cell, BlockView const& block, Cell in_block) {
        if (block.is_read) {
          values(Index{cell} * stride + first) = block.at<T const>(in_block);
        }
      });
}

template <class T>
void Transfer::write(Array<T> const& values, MeshField<T> const& field, char const* name,
                     bool with_ghosts)
{
  bind(field, name);
  for_each_given(
      "moda::mesh::write_blocks", KOKKOS_LAMBDA(int cell, BlockView const& block, Cell in_block) {
        block.at<T>(in_block) = values(cell);
      });
  if (with_ghosts && cells_with_ghosts_ != given_cells_) {
    write_ghost_zones(values);
  }
}

template <class T>
void Transfer::write_ghost_zones(Array<T> const& values) const
{
  Pages const pages = pages_;
  Array<BlockView> const blocks = blocks_;
  counted::parallel_for(
      "moda::mesh::write_ghost_zones", Range(space_, 0, cells_with_ghosts_),
      KOKKOS_LAMBDA(Index n) {
        BlockView const& block = blocks(last_where(0, blocks.extent_int(0) - 1, [&](int number) {
          return blocks(number).all_before <= n;
        }));
        Cell const in_block = unflatten(block.shape, n - block.all_before) - block.ghosts_below;
        if (!contains(block.extents, in_block)) {
          Cell const index = pages.faces_on(block.level).nearest_image(block.first + in_block);
          block.at<T>(in_block) = values(pages.cell_at(block.level, index));
        }
      });
}

template <class T>
void Transfer::derive_other_cells(Array<T> const& values) const
{
  auto const levels = static_cast<int>(level_starts_.size()) - 1;
  for (int level = levels - 2; level >= 0; --level) {
    derive_cells(space_, pages_, level_starts_[level], level_starts_[level + 1], Presence::covered,
                 values);
  }
  for (int level = 0; level < levels; ++level) {
    derive_cells(space_, pages_, level_starts_[level], level_starts_[level + 1], Presence::absent,
                 values);
  }
}

std::string Transfer::cell_text(Index number) const
{
  std::size_t block = blocks_on_host_.size() - 1;
  while (blocks_on_host_(block).own_before > number) {
    --block;
  }
  BlockView const& view = blocks_on_host_(block);
  Cell const in_block =
      unflatten(cell_from(order_.per_axis(view.extents)), number - view.own_before);
  Cell const in_view = in_block + cell_from(order_.per_axis(view.ghosts_below));
  std::string const index = "index " + tuple_text(AxisOrder{}.per_axis(in_view));
  return blocks_on_host_.size() == 1 ? index : concat(index, " of block ", block);
}

template void Transfer::read(MeshField<float const> const&, char const*, Array<float> const&, int,
                             int);
template void Transfer::read(MeshField<double const> const&, char const*, Array<double> const&, int,
                             int);
template void Transfer::read(MeshField<std::uint8_t const> const&, char const*,
                             Array<std::uint8_t> const&, int, int);
template void Transfer::write(Array<float> const&, MeshField<float> const&, char const*, bool);
template void Transfer::write(Array<double> const&, MeshField<double> const&, char const*, bool);
template void Transfer::bind(MeshField<std::uint8_t> const&, char const*);
template void Transfer::derive_other_cells(Array<float> const&) const;
template void Transfer::derive_other_cells(Array<double> const&) const;
template void Transfer::derive_other_cells(Array<std::uint8_t> const&) const;

} // namespace moda::detail

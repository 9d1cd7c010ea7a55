// Copies values between the caller's blocks and the pages, and gives the other cells theirs.
#pragma once

#include <moda/mesh/pages/page_table.hpp>

namespace moda::detail {

/// Where a block's values lie in the caller's memory, and what kernels must know of its shape.
struct BlockView {
  /// This is the first of its own cells.
  void* values;
  Strides strides;
  int level;
  Cell first, extents, ghosts_below, shape;
  /// The own cells of the blocks before it, and their cells with the ghost zones.
  Index own_before, all_before;
  /// The same strides for its own cells, counted in the caller's C order.
  Strides numbering;
  bool is_read;

  template <class T>
  KOKKOS_FORCEINLINE_FUNCTION T& at(Cell in_block) const
  {
    return static_cast<T*>(values)[strides(in_block)];
  }

  /// The number of an own cell among those of all blocks.
  KOKKOS_FORCEINLINE_FUNCTION int number_of(Cell in_block) const
  {
    return static_cast<int>(own_before + numbering(in_block));
  }
};

class Transfer {
public:
  Transfer(ExecutionSpace const& space, Outline const& outline, PageTable const& table,
           Pages pages);

  /// The own cells of all blocks.
  Index given_cells() const { return given_cells_; }

  /// Copies a field into the pages. Cell n goes to `values(n * stride + first)`. It throws
  /// InputError, which calls the field `name`, if its shapes are wrong.
  template <class T>
  void read(MeshField<T const> const& field, char const* name, Array<T> const& values,
            int stride = 1, int first = 0);

  /// Copies values to the blocks, and to their ghost zones if asked to.
  template <class T>
  void write(Array<T> const& values, MeshField<T> const& field, char const* name, bool with_ghosts);

  /// Gives each covered cell the mean of its children, and each absent cell its parent's value. A
  /// covered point of a vertex-centred mesh takes the value of the finer point that lies on it.
  /// Flags are set if any child's is.
  template <class T>
  void derive_other_cells(Array<T> const& values) const;

  /// Whether any cell that `write` copies is no leaf.
  bool writes_other_cells() const { return writes_other_cells_; }

  /// Names a cell by its block and its index in the caller's View, given its
  /// `BlockView::number_of`.
  std::string cell_text(Index number) const;

  /// Calls `body(cell of the pages, block, cell within the block)` for the own cells of all blocks.
  template <class Body>
  void for_each_given(std::string const& label, Body const& body) const
  {
    Array<Piece> const pieces = pieces_;
    Array<BlockView> const blocks = blocks_;
    int const page_shift = pages_.page_shift;
    int const row_shift = page_shift - page_bits;
    Index const rows = static_cast<Index>(pieces.size()) << row_shift;
    // A thread takes one row of a page, so that it looks up the block only once for 8 cells.
    counted::parallel_for(
        label, Range(space_, 0, rows), KOKKOS_LAMBDA(Index row) {
          Piece const& piece = pieces(row >> row_shift);
          Cell in_piece =
              index_in_page(static_cast<int>(row & ((1 << row_shift) - 1)) << page_bits);
          if (!contains(piece.size, in_piece)) {
            return;
          }
          BlockView const& block = blocks(piece.block);
          int const first = (piece.page << page_shift) + number_in_page(piece.in_page + in_piece);
          for (; in_piece.k < piece.size.k; ++in_piece.k) {
            body(first + in_piece.k, block, piece.in_block + in_piece);
          }
        });
  }

  /// Points the blocks at a field, as `read` and `write` do.
  template <class T>
  void bind(MeshField<T> const& field, char const* name);

  template <class T>
  void write_ghost_zones(Array<T> const& values) const;

private:
  ExecutionSpace space_;
  AxisOrder order_;
  Pages pages_;
  std::vector<int> level_starts_;
  Array<Piece> pieces_;
  Kokkos::View<BlockView*, Kokkos::HostSpace> blocks_on_host_;
  Array<BlockView> blocks_;
  Index given_cells_ = 0, cells_with_ghosts_ = 0;
  bool writes_other_cells_ = false;
};

} // namespace moda::detail

#pragma once

#include <moda/grid/detail/lattice.hpp>

namespace moda::detail {

inline constexpr int word_cells = 64;

/// The lowest `count` bits, or all of them.
KOKKOS_FORCEINLINE_FUNCTION Word first_bits(int count)
{
  return count >= word_cells ? ~Word{0} : (Word{1} << count) - 1;
}

/// One bit a cell. Each row starts a new word, and the bits past its end are clear.
struct CellSet {
  Array<Word> words;
  Cell shape{}; ///< in words

  CellSet() = default;
  CellSet(ExecutionSpace const& space, std::string const& label, Cell size)
      : shape(divide_up(size, {1, 1, word_cells}))
  {
    words = allocate<Word>(space, label, volume(shape));
  }

  KOKKOS_FORCEINLINE_FUNCTION Word& word(Cell cell) const
  {
    return words(flatten(shape, {cell.z, cell.y, cell.x >> 6}));
  }

  /// Bit i is the cell i places on from `first`, as far as the end of its word.
  KOKKOS_FORCEINLINE_FUNCTION Word from(Cell first) const { return word(first) >> (first.x & 63); }

  KOKKOS_FORCEINLINE_FUNCTION bool has(Cell cell) const { return (from(cell) & 1) != 0; }
};

/// Makes `set` hold the cells for which `member` is true.
template <class Predicate>
void collect_cells(ExecutionSpace const& space, std::string const& label, Cell size,
                   CellSet const& set, Predicate const& member)
{
  Kokkos::parallel_for(
      label, Range(space, 0, volume(set.shape)), KOKKOS_LAMBDA(Index index) {
        Cell first = unflatten(set.shape, index);
        first.x *= word_cells;
        Word word = 0;
        for (int i = 0, count = min(word_cells, size.x - first.x); i < count; ++i) {
          word |= Word{member(first + Cell{0, 0, i})} << i;
        }
        set.words(index) = word;
      });
}

inline Index count_cells(ExecutionSpace const& space, CellSet const& set)
{
  Index count = 0;
  Kokkos::parallel_reduce(
      "moda::grid::count_cells", Range(space, 0, volume(set.shape)),
      KOKKOS_LAMBDA(Index index, Index & sum) { sum += count_bits(set.words(index)); }, count);
  return count;
}

} // namespace moda::detail

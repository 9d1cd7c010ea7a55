// Kernels that pass once over a set of cells, in the order of memory.
//
// The vector path hands out cells in two units. A word is 64 cells of a row, with a bit mask of
// those that need work. A register is the W cells of a word that one SIMD instruction takes.
#pragma once

#include <moda/grid/vector/items.hpp>
#include <moda/grid/vector/row_field.hpp>
#include <moda/mesh/cell_set.hpp>

namespace moda::detail::vector {

/// Where and on what a kernel runs.
struct Launch {
  ExecutionSpace space;
  Cell size;
  /// Whether the rows of every field are contiguous. If not, a register holds one cell.
  bool contiguous;
};

/// Calls `work(lanes)` with the widest Lanes that the fields allow.
template <class Real, class Work>
void with_lanes(Launch const& launch, Work const& work)
{
  if (launch.contiguous) {
    work(Lanes<Real, lane_width<Real>>{});
  } else {
    work(Lanes<Real, 1>{});
  }
}

/// The size of a box of `rows` squared rows. A 2D grid has only one plane, so it gets more rows in
/// it.
inline Cell box_of_rows(Cell grid_size, int rows, int length)
{
  if (grid_size.i > 1) {
    return {rows, rows, length};
  }
  return {1, rows * min(rows, 4), length};
}

/// The size of a pencil of whole rows, up to `most_rows` squared. Thick pencils use the cache best,
/// but differ so much in their work that a thread needs many. To get them, the pencils are made
/// thinner in steps of `least_rows`.
inline Cell choose_pencil(ExecutionSpace const& space, Cell grid_size, int most_rows,
                          int least_rows)
{
  constexpr Index pencils_per_thread = 32;
  auto const pencil = [&](int rows) { return box_of_rows(grid_size, rows, grid_size.k); };
  Index const wanted = pencils_per_thread * planned_threads(space);
  int rows = most_rows;
  while (rows > least_rows && volume(divide_up(grid_size, pencil(rows))) < wanted) {
    rows = max(rows - least_rows, least_rows);
  }
  return pencil(rows);
}

/// The pencil of a kernel that reads each cell about once.
inline Cell streaming_pencil(ExecutionSpace const& space, Cell grid_size)
{
  constexpr int least_rows = 8;
  return choose_pencil(space, grid_size, tuning().pencil_rows, least_rows);
}

/// Stands in for a CellSet that holds the whole grid.
struct AllCells {
  int row_length;

  Word word(Cell first) const { return first_bits(row_length - first.k); }
};

/// Stands in for a CellSet that holds the cells which `set` does not.
struct AllBut {
  CellSet set;
  int row_length;

  Word word(Cell first) const { return first_bits(row_length - first.k) & ~set.word(first); }
};

/// Cuts a word into runs of `Length` cells, and calls `body(first cell, bit mask)` for each run
/// that holds any of `cells`. It returns the bit masks that `body` returns, put together as one
/// word. A run may reach past the end of the row.
template <int Length, class Body>
KOKKOS_FORCEINLINE_FUNCTION Word for_each_run(Cell first, Word cells, Body const& body)
{
  if (cells == 0) {
    return 0;
  }
  Word result = 0;
  for (int k = lowest_bit(cells) / Length * Length; k <= highest_bit(cells); k += Length) {
    Word const chosen = (cells >> k) & first_bits(Length);
    if (chosen != 0) {
      result |= body(first + Cell{0, 0, k}, chosen) << k;
    }
  }
  return result;
}

/// The same for `update(lanes, first cell, bit mask)`, which may read `margin` cells past either
/// end of its register. Where that would leave the row, it gets one cell at a time.
template <class Real, int W, class Update>
KOKKOS_FORCEINLINE_FUNCTION Word update_registers(int row_length, int margin, Cell first,
                                                  Word cells, Update const& update)
{
  return for_each_run<W>(first, cells, [&](Cell start, Word chosen) {
    if (W == 1 || (start.k >= margin && start.k + W + margin <= row_length)) {
      return update(Lanes<Real, W>{}, start, chosen);
    }
    Word result = 0;
    for (int const lane : SetBits{chosen}) {
      result |= update(Lanes<Real, 1>{}, start + Cell{0, 0, lane}, Word{1}) << lane;
    }
    return result;
  });
}

/// Calls `body(first cell, bit mask)` for every word with cells in `set`, and sums the numbers that
/// it returns. A thread takes a pencil of whole rows at a time.
template <class Set, class Body>
Index for_each_word(Launch const& launch, std::string const& label, Set const& set,
                    Body const& body)
{
  Cell const size = launch.size;
  Cell const pencil = streaming_pencil(launch.space, size);
  Cell const pencils = divide_up(size, pencil);
  return sum_over_items(launch.space, label, volume(pencils), [=](Index item) MODA_FLATTEN {
    Cell const low = unflatten(pencils, item) * pencil;
    Index sum = 0;
    for (int i = low.i; i < min(low.i + pencil.i, size.i); ++i) {
      for (int j = low.j; j < min(low.j + pencil.j, size.j); ++j) {
        for (int k = 0; k < size.k; k += word_bits) {
          Word const cells = set.word({i, j, k});
          if (cells != 0) {
            sum += body(Cell{i, j, k}, cells);
          }
        }
      }
    }
    return sum;
  });
}

/// Calls `update(lanes, first cell, bit mask)` for every register with cells in `set`, and counts
/// the bits that it returns. It may read `Margin` cells past either end of its register.
template <class Real, int Margin, class Set, class Update>
Index count_in_registers(Launch const& launch, std::string const& label, Set const& set,
                         Update const& update)
{
  int const row_length = launch.size.k;
  Index count = 0;
  with_lanes<Real>(launch, [&](auto widest) {
    using L = decltype(widest);
    count = for_each_word(launch, label, set, [=](Cell first, Word cells) {
      bool const is_whole =
          cells == ~Word{0} && first.k >= Margin && first.k + word_bits + Margin <= row_length;
      if (L::width == 1 || !is_whole) {
        return count_bits(
            update_registers<Real, L::width>(row_length, Margin, first, cells, update));
      }
      // Most words are whole, and without the tests a light kernel keeps up with memory.
      Word result = 0;
      for (int k = 0; k < word_bits; k += L::width) {
        result |= update(L{}, first + Cell{0, 0, k}, L::all_bits) << k;
      }
      return count_bits(result);
    });
  });
  return count;
}

/// The same for an `update` that returns nothing.
template <class Real, int Margin, class Set, class Update>
void for_each_register(Launch const& launch, std::string const& label, Set const& set,
                       Update const& update)
{
  count_in_registers<Real, Margin>(launch, label, set, [=](auto lanes, Cell first, Word cells) {
    update(lanes, first, cells);
    return Word{0};
  });
}

inline void copy_cells(ExecutionSpace const& space, CellSet const& from, CellSet const& to)
{
  for_each_in_chunks(space, "moda::vector::copy_cells", from.words.size(), tuning().words_per_item,
                     [=](Index word) { to.words(word) = from.words(word); });
}

/// Sets the cells of `set` to one value.
template <class Real, class Set>
void fill(Launch const& launch, std::string const& label, Set const& set,
          RowField<Real> const& field, Real value)
{
  for_each_register<Real, 0>(launch, label, set, [=](auto lanes, Cell first, Word cells) {
    using L = decltype(lanes);
    field.template store<L>(first, L::all(value), cells);
  });
}

} // namespace moda::detail::vector

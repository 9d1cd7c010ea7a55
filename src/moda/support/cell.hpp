// Integer coordinates on a grid of three axes. A 2D grid has a first axis of one cell.
#pragma once

#include <moda/core/index.hpp>
#include <moda/support/namespace.hpp>

#include <Kokkos_Macros.hpp>

#include <array>

namespace moda::support {

/// The indices of a cell. The type also serves for an offset between cells and for a box's size.
struct Cell {
  int i, j, k;

  friend KOKKOS_FORCEINLINE_FUNCTION bool operator==(Cell a, Cell b)
  {
    return a.i == b.i && a.j == b.j && a.k == b.k;
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Cell operator+(Cell a, Cell b)
  {
    return {a.i + b.i, a.j + b.j, a.k + b.k};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Cell operator-(Cell a, Cell b)
  {
    return {a.i - b.i, a.j - b.j, a.k - b.k};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Cell operator*(Cell a, Cell b)
  {
    return {a.i * b.i, a.j * b.j, a.k * b.k};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Cell operator/(Cell a, Cell b)
  {
    return {a.i / b.i, a.j / b.j, a.k / b.k};
  }
  friend KOKKOS_FORCEINLINE_FUNCTION Cell operator*(int factor, Cell a)
  {
    return {factor * a.i, factor * a.j, factor * a.k};
  }
};

/// Reads or writes one cell of a View that has three axes.
template <class View>
KOKKOS_FORCEINLINE_FUNCTION auto& at(View const& view, Cell cell)
{
  return view(cell.i, cell.j, cell.k);
}

/// The same for a field of a mesh, whose cells have numbers.
template <class View>
KOKKOS_FORCEINLINE_FUNCTION auto& at(View const& view, int cell)
{
  return view(cell);
}

KOKKOS_FORCEINLINE_FUNCTION Index volume(Cell size) { return Index{size.i} * size.j * size.k; }

/// Whether `cell` lies in the box of `size` that starts at (0, 0, 0).
KOKKOS_FORCEINLINE_FUNCTION bool contains(Cell size, Cell cell)
{
  // A negative index becomes a huge unsigned one, so one comparison tests both ends of an axis.
  return static_cast<unsigned>(cell.i) < static_cast<unsigned>(size.i) &&
         static_cast<unsigned>(cell.j) < static_cast<unsigned>(size.j) &&
         static_cast<unsigned>(cell.k) < static_cast<unsigned>(size.k);
}

/// The number of a cell in a box, counting fastest along k.
KOKKOS_FORCEINLINE_FUNCTION Index flatten(Cell size, Cell cell)
{
  return (Index{cell.i} * size.j + cell.j) * size.k + cell.k;
}

/// The inverse of `flatten`.
KOKKOS_FORCEINLINE_FUNCTION Cell unflatten(Cell size, Index index)
{
  // A 64-bit division takes several times as long, on a CPU and on a GPU.
  if (index <= 0xFFFFFFFF) {
    auto const number = static_cast<unsigned>(index);
    unsigned const row = number / size.k;
    return {static_cast<int>(row / size.j), static_cast<int>(row % size.j),
            static_cast<int>(number % size.k)};
  }
  Index const row = index / size.k;
  return {static_cast<int>(row / size.j), static_cast<int>(row % size.j),
          static_cast<int>(index % size.k)};
}

/// The remainder from 0 up to `period`, for a negative number too.
KOKKOS_FORCEINLINE_FUNCTION int modulo(int number, int period)
{
  int const rest = number % period;
  return rest < 0 ? rest + period : rest;
}

KOKKOS_FORCEINLINE_FUNCTION Cell modulo(Cell cell, Cell period)
{
  return {modulo(cell.i, period.i), modulo(cell.j, period.j), modulo(cell.k, period.k)};
}

KOKKOS_FORCEINLINE_FUNCTION int divide_up(int a, int b) { return (a + b - 1) / b; }

/// The number of boxes of size `box` that it takes to cover `size` along each axis.
KOKKOS_FORCEINLINE_FUNCTION Cell divide_up(Cell size, Cell box)
{
  return {divide_up(size.i, box.i), divide_up(size.j, box.j), divide_up(size.k, box.k)};
}

/// One value for each axis, on the host and in the index order of the caller's Views.
template <class T>
using PerAxis = std::array<T, 3>;

} // namespace moda::support

// Fields and plain loops for the program's own kernels, which share no logic with the solver's.
#pragma once

#include "basics.hpp"

#include <moda/grid/detail/lattice.hpp>
#include <moda/grid/geometry.hpp>

namespace miniapp {

using moda::detail::Cell;

/// In C order on every back end, as files are. The solver follows the strides that it is given.
template <class T>
using Field = Kokkos::View<T***, Kokkos::LayoutRight, moda::MemorySpace>;

template <class View>
KOKKOS_FORCEINLINE_FUNCTION typename View::reference_type at(View const& field, Cell cell)
{
  return field(cell.z, cell.y, cell.x);
}

template <class T>
Cell cell_of(std::array<T, 3> const& values)
{
  return moda::detail::AxisOrder{}.cell(values);
}

template <class T>
Field<T> make_field(std::string const& label, moda::GridGeometry<3> const& geometry)
{
  return Field<T>(label, geometry.extents[0], geometry.extents[1], geometry.extents[2]);
}

using Rows = Kokkos::TeamPolicy<moda::ExecutionSpace>;

/// Gives each row to a team, whose neighbouring threads take neighbouring cells.
inline Rows rows_of(Cell size) { return {size.z * size.y, moda::detail::on_device ? 64 : 1}; }

template <class Body, class... Value>
KOKKOS_FORCEINLINE_FUNCTION void visit_row(Rows::member_type const& team, Cell size,
                                           Body const& body, Value&... value)
{
  Cell cell{team.league_rank() / size.y, team.league_rank() % size.y, team.team_rank()};
  for (int const stride = team.team_size(); cell.x < size.x; cell.x += stride) {
    body(cell, value...);
  }
}

template <class Body>
void for_each_cell(std::string const& label, Cell size, Body const& body)
{
  Kokkos::parallel_for(
      label, rows_of(size),
      KOKKOS_LAMBDA(Rows::member_type const& team) { visit_row(team, size, body); });
}

/// Calls `body(cell, value)` to update the value of one of Kokkos's reducers.
template <class Reducer, class Body>
typename Reducer::value_type reduce_cells(std::string const& label, Cell size, Body const& body)
{
  using T = typename Reducer::value_type;
  T result{};
  Kokkos::parallel_reduce(
      label, rows_of(size),
      KOKKOS_LAMBDA(Rows::member_type const& team, T& value) {
        visit_row(team, size, body, value);
      },
      Reducer(result));
  return result;
}

/// Tells the escape cells by the geometry alone.
struct Escapes {
  Cell low, inner;
  moda::GridView<std::uint8_t const, 3> mask;

  explicit Escapes(moda::GridGeometry<3> const& geometry) : mask(geometry.escape_mask)
  {
    std::array<Index, 3> first{};
    std::array<Index, 3> count{};
    for (int axis = 0; axis < 3; ++axis) {
      Index const layer = std::min(geometry.escape_layer[axis], geometry.extents[axis]);
      first[axis] = geometry.mirror[axis] ? 0 : layer;
      count[axis] = geometry.extents[axis] - layer - first[axis];
    }
    low = cell_of(first);
    inner = cell_of(count);
  }

  KOKKOS_FORCEINLINE_FUNCTION bool operator()(Cell cell) const
  {
    return !contains(inner, cell - low) || (mask.data() != nullptr && at(mask, cell) != 0);
  }
};

} // namespace miniapp

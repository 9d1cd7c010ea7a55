// Copies between a field and a message. A message is in the C order of the caller's indices, so
// ranks need not agree on a layout.
#pragma once

#include <moda/mesh/ranks.hpp>
#include <moda/mpi/detail/blocks.hpp>

namespace moda::mpi::detail {

using moda::detail::AxisOrder;
using moda::detail::Field;
using moda::detail::HaloChanges;
using support::Cell;

/// Calls `body(cell of the field, place in the message)` for a part of a field, in memory order.
template <class Body>
void for_each_packed(ExecutionSpace const& space, char const* label, AxisOrder order,
                     Block3 const& part, Body const& body)
{
  if (cells_of(part) == 0) {
    return;
  }
  Cell const first = order.cell(part.first);
  auto const place_of = order.strides({part.extents[1] * part.extents[2], part.extents[2], 1});
  Cell const size = order.cell(part.extents);
  // A device has a thread for each cell. A CPU takes a whole row, which it then copies in
  // registers; the tiles of `all_cells` would cut the rows short.
  int const run = support::on_device ? 1 : size.k;
  Cell const runs{size.i, size.j, size.k / run};
  support::counted::parallel_for(
      label, support::Range(space, 0, volume(runs)), KOKKOS_LAMBDA(Index number) {
        Cell const start = unflatten(runs, number);
        for (int k = start.k; k < start.k + run; ++k) {
          body(first + Cell{start.i, start.j, k}, place_of({start.i, start.j, k}));
        }
      });
}

template <class T>
void pack(ExecutionSpace const& space, Field<T const> const& field, AxisOrder order,
          Block3 const& part, T* message)
{
  for_each_packed(
      space, "moda::mpi::pack", order, part,
      KOKKOS_LAMBDA(Cell cell, Index place) { message[place] = at(field, cell); });
}

template <class T>
void unpack(ExecutionSpace const& space, T const* message, Field<T> const& field, AxisOrder order,
            Block3 const& part)
{
  for_each_packed(
      space, "moda::mpi::unpack", order, part,
      KOKKOS_LAMBDA(Cell cell, Index place) { at(field, cell) = message[place]; });
}

/// Records the cells to which `unpack` would give another value.
template <class T>
void record_changes(ExecutionSpace const& space, T const* message, Field<T> const& field,
                    AxisOrder order, Block3 const& part, HaloChanges const& changes)
{
  for_each_packed(
      space, "moda::mpi::record_changes", order, part, KOKKOS_LAMBDA(Cell cell, Index place) {
        if (!support::have_same_bits(at(field, cell), message[place])) {
          changes.add(cell);
        }
      });
}

} // namespace moda::mpi::detail

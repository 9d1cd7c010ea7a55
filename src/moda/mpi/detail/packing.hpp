// Copies between a field and a message. A message is in the C order of the caller's indices, so
// ranks need not agree on a layout.
#pragma once

#include <moda/grid/detail/ranks.hpp>
#include <moda/mpi/detail/blocks.hpp>

namespace moda::mpi::detail {

using moda::detail::AxisOrder;
using moda::detail::Cell;
using moda::detail::Field;
using moda::detail::Watch;

/// Calls `body(cell of the field, place in the message)` for a part of a field, in memory order.
template <class Body>
void for_each_packed(ExecutionSpace const& space, char const* label, AxisOrder order,
                     Block3 const& part, Body const& body)
{
  using Box =
      Kokkos::MDRangePolicy<ExecutionSpace,
                            Kokkos::Rank<3, Kokkos::Iterate::Right, Kokkos::Iterate::Right>>;
  Cell const first = order.cell(part.first);
  Cell const size = order.cell(part.extents);
  auto const packed = order.strides({part.extents[1] * part.extents[2], part.extents[2], 1});
  if (cells_of(part) != 0) {
    Kokkos::parallel_for(
        label, Box(space, {0, 0, 0}, {size.z, size.y, size.x}), KOKKOS_LAMBDA(int z, int y, int x) {
          body(first + Cell{z, y, x}, packed({z, y, x}));
        });
  }
}

template <class T>
void pack(ExecutionSpace const& space, Field<T const> const& field, AxisOrder order,
          Block3 const& part, T* message)
{
  for_each_packed(
      space, "moda::mpi::pack", order, part,
      KOKKOS_LAMBDA(Cell cell, Index place) { message[place] = field[cell]; });
}

template <class T>
void unpack(ExecutionSpace const& space, T const* message, Field<T> const& field, AxisOrder order,
            Block3 const& part, Watch const& watch = {})
{
  // Bits are compared, since a depth's sign tells whether it is done even if it is zero.
  using Bits = std::conditional_t<sizeof(T) == 8, std::uint64_t,
                                  std::conditional_t<sizeof(T) == 4, std::uint32_t, std::uint8_t>>;
  bool const watched = watch.stirred.data() != nullptr;
  for_each_packed(
      space, "moda::mpi::unpack", order, part, KOKKOS_LAMBDA(Cell cell, Index place) {
        using moda::detail::bit_cast;
        if (watched && bit_cast<Bits>(field[cell]) != bit_cast<Bits>(message[place])) {
          Cell const tile{cell.z / watch.tile.z, cell.y / watch.tile.y, cell.x / watch.tile.x};
          Kokkos::atomic_exchange(&watch.stirred(flatten(watch.tiles, tile)), 1U);
        }
        field[cell] = message[place];
      });
}

} // namespace moda::mpi::detail

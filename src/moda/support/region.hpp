// Loops over a box of cells, for the kernels that prepare, check and summarise a field.
#pragma once

#include <moda/core/views.hpp>
#include <moda/support/cell.hpp>
#include <moda/support/portability.hpp>

#include <string>

namespace moda::support {

/// A box of cells within a field.
struct Region {
  Cell first, size;

  KOKKOS_FORCEINLINE_FUNCTION bool has(Cell cell) const { return contains(size, cell - first); }
};

/// Narrows the host's indices to those of kernels. No axis has more than 2^29 cells.
inline Cell cell_from(PerAxis<Index> const& indices)
{
  return {static_cast<int>(indices[0]), static_cast<int>(indices[1]), static_cast<int>(indices[2])};
}

using RegionPolicy =
    Kokkos::MDRangePolicy<ExecutionSpace, Kokkos::IndexType<Index>,
                          Kokkos::Rank<3, Kokkos::Iterate::Right, Kokkos::Iterate::Right>>;

inline RegionPolicy policy_over(ExecutionSpace const& space, Region region)
{
  Cell const first = region.first;
  Cell const end = first + region.size;
  return RegionPolicy(space, {first.i, first.j, first.k}, {end.i, end.j, end.k});
}

/// Hands the three indices of an MDRangePolicy to a body that takes them as one Cell. GCC flattens
/// it only if it is not forced inline itself.
template <class Body>
struct LoopByCell {
  Body body;

  MODA_FLATTEN KOKKOS_INLINE_FUNCTION void operator()(int i, int j, int k) const
  {
    body(Cell{i, j, k});
  }
};

/// Does the same for the body of a reduction.
template <class Body, class Value>
struct ReduceByCell {
  Body body;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(int i, int j, int k, Value& value) const
  {
    body(Cell{i, j, k}, value);
  }
};

/// Calls `body(cell)` in parallel for each cell of the region.
template <class Body>
void for_each_in(std::string const& label, Region region, Body const& body,
                 ExecutionSpace const& space = {})
{
  if (volume(region.size) != 0) {
    Kokkos::parallel_for(label, launchable(policy_over(space, region)), LoopByCell<Body>{body});
  }
}

/// Calls `body(cell, value)` to update the value of one of Kokkos's reducers, and returns the
/// result. An empty region gives the reducer's identity.
template <class Reducer, class Body>
typename Reducer::value_type reduce_over(std::string const& label, Region region, Body const& body,
                                         ExecutionSpace const& space = {})
{
  using Value = typename Reducer::value_type;
  Value result{};
  Reducer const reducer(result);
  reducer.init(result);
  if (volume(region.size) != 0) {
    Kokkos::parallel_reduce(label, policy_over(space, region), ReduceByCell<Body, Value>{body},
                            reducer);
  }
  return result;
}

} // namespace moda::support

// Views of one axis, and ranges over them.
#pragma once

#include <moda/support/counted.hpp>
#include <moda/support/tuning.hpp>

#include <string>
#include <vector>

namespace moda::support {

template <class T>
using Array = Kokkos::View<T*, MemorySpace>;

/// A property of a policy. Without it, CUDA passes a kernel of more than 512 bytes through constant
/// memory, and the host then waits for the last kernel that used that memory.
using QuickLaunch = Kokkos::Experimental::WorkItemProperty::HintLightWeight_t;

using SmallBlocks = BoundsOfBlocks<largest_block>;

using Range = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>, QuickLaunch>;

/// In this range CPU threads take work as they become free, for items whose costs differ.
using UnevenRange =
    Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>, Kokkos::Schedule<Kokkos::Dynamic>,
                        QuickLaunch, SmallBlocks>;

/// A CPU thread takes `chunk` of the items at a time. SYCL makes the chunk its work-group, which
/// fails to launch above the device's limit, so a device always gets the size of a block.
inline UnevenRange in_chunks(ExecutionSpace const& space, Index items, int chunk)
{
  return {space, 0, items, Kokkos::ChunkSize(on_device ? largest_block : chunk)};
}

/// Leaves the memory untouched, so that the threads that use it are the first to touch it.
template <class T>
Array<T> allocate(ExecutionSpace const& space, std::string const& label, Index size)
{
  return Array<T>(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, label), size);
}

/// Sets every value of a contiguous View. From version 3.5 to 4.7, Kokkos would write zeros into
/// host memory with one thread, which would put all new pages on that thread's NUMA node.
template <class View>
void fill(ExecutionSpace const& space, View const& view, typename View::const_value_type value)
{
  auto* const values = view.data();
  counted::parallel_for(
      "moda::fill", Range(space, 0, view.size()), KOKKOS_LAMBDA(Index i) { values[i] = value; });
}

/// The first `size` values of an array.
template <class T>
Array<T> head(Array<T> const& array, Index size)
{
  return Kokkos::subview(array, Kokkos::pair<Index, Index>(0, size));
}

/// Copies host values into a new array. The caller may drop them as soon as this returns.
template <class T>
Array<T> upload(ExecutionSpace const& space, std::string const& label, std::vector<T> const& values)
{
  auto array = allocate<T>(space, label, static_cast<Index>(values.size()));
  counted::deep_copy(space, array,
                     Kokkos::View<T const*, Kokkos::HostSpace>(values.data(), values.size()));
  counted::fence(space);
  return array;
}

} // namespace moda::support

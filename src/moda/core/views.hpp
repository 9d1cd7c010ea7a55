#pragma once

#include <moda/core/index.hpp>

#include <Kokkos_Core.hpp>
#include <type_traits>

namespace moda {

using ExecutionSpace = Kokkos::DefaultExecutionSpace;
using MemorySpace = ExecutionSpace::memory_space;

/// One value a cell. Views of either layout, and their subviews, convert to it without a copy.
template <class T, int Dim>
using GridView =
    Kokkos::View<std::conditional_t<Dim == 2, T**, T***>, Kokkos::LayoutStride, MemorySpace>;

} // namespace moda

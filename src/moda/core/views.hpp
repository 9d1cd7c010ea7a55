#pragma once

#include <moda/core/index.hpp>

#include <Kokkos_Core.hpp>
#include <type_traits>

namespace moda {

using ExecutionSpace = Kokkos::DefaultExecutionSpace;
using MemorySpace = ExecutionSpace::memory_space;

namespace detail {
template <class T, int Rank>
struct Axes {
  using type = typename Axes<T*, Rank - 1>::type;
};
template <class T>
struct Axes<T, 0> {
  using type = T;
};
} // namespace detail

/// One value a cell. Views of either layout, and their subviews, convert to it without a copy.
template <class T, int Dim>
using GridView =
    Kokkos::View<typename detail::Axes<T, Dim>::type, Kokkos::LayoutStride, MemorySpace>;

} // namespace moda

// What differs between Kokkos versions and between host and device compilers.
#pragma once

#include <moda/core/views.hpp>

#include <cstring>
#include <limits>
#include <string>
#include <vector>

// Inlines all that a kernel calls. GCC leaves large lambdas out of line, and their lanes in memory.
// With a check on every access, that would take many minutes to compile.
#if defined(__GNUC__) && !defined(__CUDACC__) && !defined(__HIPCC__) &&                            \
    !defined(KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK) && !defined(__SANITIZE_ADDRESS__)
#define MODA_FLATTEN __attribute__((flatten))
#define MODA_UNROLL _Pragma("GCC unroll 8")
#define MODA_OUT_OF_LINE __attribute__((noinline))
#else
#define MODA_FLATTEN
#define MODA_UNROLL
#define MODA_OUT_OF_LINE
#endif

namespace moda::detail {

inline constexpr bool on_device =
    !static_cast<bool>(Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible);

// Device code may read constants, but not call std::numeric_limits.
template <class Real>
inline constexpr Real infinity = std::numeric_limits<Real>::infinity();

template <class Real>
inline constexpr Real smallest = std::numeric_limits<Real>::min();

// Kokkos 3 has no min or max. These also take lanes, and return `b` if either is NaN.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T min(T a, T b)
{
  return a < b ? a : b;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T max(T a, T b)
{
  return a > b ? a : b;
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T magnitude(T a)
{
  return max(a, -a);
}

template <class To, class From>
KOKKOS_FORCEINLINE_FUNCTION To bit_cast(From from)
{
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

/// Asks a CPU for a cache line that it would not see coming.
KOKKOS_FORCEINLINE_FUNCTION void prefetch([[maybe_unused]] void const* address)
{
#if !defined(__CUDA_ARCH__) && !defined(__HIP_DEVICE_COMPILE__)
  __builtin_prefetch(address);
#endif
}

/// One bit for each of 64 neighbouring cells.
using Word = std::uint64_t;

// clang-format off
#ifdef __CUDA_ARCH__
KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(Word word) { return __ffsll(word) - 1; }
KOKKOS_FORCEINLINE_FUNCTION int highest_bit(Word word) { return 63 - __clzll(word); }
KOKKOS_FORCEINLINE_FUNCTION int count_bits(Word word) { return __popcll(word); }
#else
KOKKOS_FORCEINLINE_FUNCTION int lowest_bit(Word word) { return __builtin_ctzll(word); }
KOKKOS_FORCEINLINE_FUNCTION int highest_bit(Word word) { return 63 - __builtin_clzll(word); }
KOKKOS_FORCEINLINE_FUNCTION int count_bits(Word word) { return __builtin_popcountll(word); }
#endif
// clang-format on

template <class T>
using Array = Kokkos::View<T*, MemorySpace>;

using Range = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;
using UnevenRange = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>,
                                        Kokkos::Schedule<Kokkos::Dynamic>>;

template <class Space>
int concurrency(Space const& space)
{
  return space
      .concurrency(); // NOLINT(readability-static-accessed-through-instance): only in Kokkos 3
}

/// The command-line flag that sets Kokkos's number of threads.
inline constexpr char const* threads_flag =
    KOKKOS_VERSION >= 30700 ? "--kokkos-num-threads" : "--kokkos-threads";

/// Kokkos 3 keeps its OpenMP threads in an array of fixed size.
inline constexpr int most_threads = KOKKOS_VERSION >= 40000 ? 4096 : 512;

/// Leaves the memory untouched, so that the threads that use it are the first to touch it.
template <class T>
Array<T> allocate(ExecutionSpace const& space, std::string const& label, Index size)
{
  return Array<T>(Kokkos::view_alloc(space, Kokkos::WithoutInitializing, label), size);
}

template <class T>
Array<T> front_of(Array<T> const& array, Index size)
{
  return Kokkos::subview(array, Kokkos::pair<Index, Index>(0, size));
}

/// Passes the instance on to a function of Kokkos Kernels. Older ones use the default instance.
template <class Call>
void call_kernels(ExecutionSpace const& space, Call const& call)
{
  if constexpr (KOKKOS_VERSION >= 40300) {
    call(space);
  } else {
    space.fence();
    call();
    ExecutionSpace().fence();
  }
}

template <class T>
Array<T> upload(ExecutionSpace const& space, std::string const& label, std::vector<T> const& values)
{
  auto array = allocate<T>(space, label, static_cast<Index>(values.size()));
  Kokkos::deep_copy(space, array,
                    Kokkos::View<T const*, Kokkos::HostSpace>(values.data(), values.size()));
  space.fence(); // the caller may now drop `values`
  return array;
}

} // namespace moda::detail

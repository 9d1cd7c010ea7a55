// What differs between Kokkos versions and between host and device compilers.
#pragma once

#include <moda/core/views.hpp>
#include <moda/support/numbers.hpp>
#include <moda/support/require.hpp>

// A device compiler must see no SIMD types, intrinsics or pragmas of a CPU.
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP) || defined(KOKKOS_ENABLE_SYCL)
#define MODA_DEVICE_BUILD
#endif

// CMake refuses fast maths, but it cannot see the flags that a compiler wrapper adds.
#if (defined(__FAST_MATH__) || defined(__NO_SIGNED_ZEROS__) || __FINITE_MATH_ONLY__) &&            \
    !defined(MODA_ALLOW_UNSAFE_MATH)
#error "moda needs infinities, NaN and -0, so it cannot be built with -ffast-math or its parts"
#endif

// MODA_FLATTEN inlines all that a kernel calls. Without it GCC leaves large lambdas out of line,
// and their SIMD registers in memory. With a check on every access, that would take many minutes to
// compile. MODA_OUT_OF_LINE flattens a rare path by itself, and MODA_UNROLL keeps a small array in
// registers.
#if defined(__GNUC__) && !defined(MODA_DEVICE_BUILD) &&                                            \
    !defined(KOKKOS_ENABLE_DEBUG_BOUNDS_CHECK) && !defined(__SANITIZE_ADDRESS__)
#define MODA_FLATTEN __attribute__((flatten))
#define MODA_UNROLL _Pragma("GCC unroll 8")
#define MODA_OUT_OF_LINE __attribute__((noinline, flatten))
#else
#define MODA_FLATTEN
#define MODA_UNROLL
#define MODA_OUT_OF_LINE
#endif

// A device compiler unrolls short loops unasked. On a rare path, that takes registers from every
// thread of the kernel.
#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__) || defined(__SYCL_DEVICE_ONLY__)
#define MODA_UNROLL_ON_CPU_ONLY _Pragma("unroll 1")
#else
#define MODA_UNROLL_ON_CPU_ONLY MODA_UNROLL
#endif

namespace moda::support {

inline constexpr bool on_device =
    !static_cast<bool>(Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible);

#if defined(__FMA__) || defined(__ARM_FEATURE_FMA) || defined(__FP_FAST_FMA)
inline constexpr bool fast_fma = true;
#else
inline constexpr bool fast_fma = on_device;
#endif

/// Computes a * b + c, with one rounding where the hardware can. The build forbids the compiler to
/// fuse on its own, since it would fuse other operations in a scalar loop than in a SIMD one.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real multiply_add(Real a, Real b, Real c)
{
  if constexpr (fast_fma) {
    return std::fma(a, b, c);
  } else {
    return a * b + c;
  }
}

/// Reads a value that another thread may be writing. The result is its old value or its new one.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T relaxed_load(T& value)
{
#if KOKKOS_VERSION >= 40000
  return Kokkos::atomic_load(&value);
#else
  return *static_cast<T const volatile*>(&value); // Kokkos 3.4 has no public atomic load.
#endif
}

/// Writes a value that other threads may be reading.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION void relaxed_store(T& target, T value)
{
#if KOKKOS_VERSION >= 40000
  Kokkos::atomic_store(&target, value);
#else
  *static_cast<T volatile*>(&target) = value;
#endif
}

template <class Space>
int concurrency(Space const& space)
{
  // NOLINTNEXTLINE(readability-static-accessed-through-instance): it is static only in Kokkos 3.
  return space.concurrency();
}

/// A property of a policy. Without it HIP's compiler provides for blocks of 1024 threads, which
/// leaves each only 64 registers. CUDA's chooses the registers first, and does better without.
template <int Threads>
#ifdef KOKKOS_ENABLE_HIP
using BoundsOfBlocks = Kokkos::LaunchBounds<Threads, 1>;
#else
using BoundsOfBlocks = Kokkos::LaunchBounds<>;
#endif

/// The number of iterations in a policy.
template <class... Properties>
Index items_of(Kokkos::RangePolicy<Properties...> const& policy)
{
  return policy.end() - policy.begin();
}

template <class... Properties>
Index items_of(Kokkos::MDRangePolicy<Properties...> const& policy)
{
  Index items = 1;
  for (std::size_t axis = 0; axis < policy.m_upper.size(); ++axis) {
    items *= policy.m_upper[axis] - policy.m_lower[axis];
  }
  return items;
}

/// The places that one worker takes when several share a list.
struct Share {
  Index begin, end, step;
};

/// On a device, neighbouring workers take neighbouring places, so that their loads coalesce. On a
/// CPU each takes one run of places, which it then has in its own cache.
KOKKOS_FORCEINLINE_FUNCTION Share share_of(Index places, Index worker, Index workers)
{
  if constexpr (on_device) {
    return {worker, places, workers};
  } else {
    Index const length = (places + workers - 1) / workers;
    return {worker * length, min((worker + 1) * length, places), 1};
  }
}

/// The command-line flag that sets Kokkos's number of threads.
inline constexpr char const* threads_flag =
    KOKKOS_VERSION >= 30700 ? "--kokkos-num-threads" : "--kokkos-threads";

/// Kokkos 3 keeps its OpenMP threads in an array of fixed size.
inline constexpr int most_threads = KOKKOS_VERSION >= 40000 ? 4096 : 512;

/// Returns an MDRangePolicy of rank 3 if a `parallel_for` can run it. Before version 3.6, Kokkos
/// overlooks that CUDA launches at most 65535 blocks along y and z, and the kernel then does
/// nothing.
template <class Policy>
Policy launchable(Policy const& policy)
{
#if defined(KOKKOS_ENABLE_CUDA) && KOKKOS_VERSION < 30600
  for (int const axis : {1, 2}) {
    require(policy.m_tile_end[axis] <= 65535, "an axis of ",
            policy.m_upper[axis] - policy.m_lower[axis],
            " cells is too long for CUDA with this Kokkos; use Kokkos 3.6 or later");
  }
#endif
  return policy;
}

/// Whether the functions of Kokkos Kernels take an instance. Older ones use the default instance.
inline constexpr bool kernels_take_instance = KOKKOS_VERSION >= 40300;

} // namespace moda::support

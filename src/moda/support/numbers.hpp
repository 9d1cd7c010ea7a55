// Arithmetic that works in kernels with every Kokkos version. The templates on T take one number or
// a SIMD register of them.
#pragma once

#include <moda/support/namespace.hpp>

#include <Kokkos_Macros.hpp>

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <type_traits>

namespace moda::support {

// Device code may read constants, but it may not call std::numeric_limits.
template <class Real>
inline constexpr Real infinity = std::numeric_limits<Real>::infinity();

/// The least normal number. The numbers below it are denormal, and a thread may be set to flush
/// them: it then reads and writes them as zero. The caller chooses that mode, even thread by
/// thread, so no result may rely on a denormal number.
template <class Real>
inline constexpr Real smallest = std::numeric_limits<Real>::min();

/// Numbers from about this size on behave alike whether or not a thread flushes. Adding a denormal
/// number does not change them, and even a quarter of the difference of two is not denormal. It is
/// 8e-31 in single precision, and 8e-292 in double precision.
template <class Real>
inline constexpr Real clear_of_denormals = 8 * smallest<Real> /
                                           std::numeric_limits<Real>::epsilon();

/// Kokkos 3 has no min or max. These return `b` if either argument is NaN.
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

/// NaN gives `low`.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T clamp(T value, T low, T high)
{
  return min(max(value, low), high);
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T magnitude(T a)
{
  return max(a, -a);
}

/// The square, with the sign of the value. It keeps the order of numbers, so that two cosines can
/// be compared without a square root.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T signed_square(T a)
{
  return a * magnitude(a);
}

/// The last index from `first` to `last` for which `holds(index)` is true, by bisection. It is
/// taken to hold for the first, and once it fails it must fail for all that follow.
template <class Predicate>
KOKKOS_FORCEINLINE_FUNCTION int last_where(int first, int last, Predicate const& holds)
{
  while (first < last) {
    int const middle = first + (last - first + 1) / 2;
    bool const is_beyond = holds(middle);
    first = is_beyond ? middle : first;
    last = is_beyond ? last : middle - 1;
  }
  return first;
}

template <class To, class From>
KOKKOS_FORCEINLINE_FUNCTION To bit_cast(From from)
{
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof to);
  return to;
}

/// The signed integer type that has the size of a floating-point type.
template <class Real>
using IntegerLike = std::conditional_t<sizeof(Real) == 4, std::int32_t, std::int64_t>;

/// Tells whether a value has changed. Unlike a comparison, it finds a NaN equal to itself.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION bool have_same_bits(T a, T b)
{
  using Bits = std::conditional_t<std::is_integral_v<T>, T, IntegerLike<T>>;
  return bit_cast<Bits>(a) == bit_cast<Bits>(b);
}

/// The functions below hand a SIMD register over to this type, which lanes.hpp defines.
template <class Register>
struct RegisterMath;

/// The value in the precision of T, and in every lane if T is a register.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T constant(double value)
{
  if constexpr (std::is_arithmetic_v<T>) {
    return static_cast<T>(value);
  } else {
    return RegisterMath<T>::constant(value);
  }
}

/// Whether the result of a comparison is true, in at least one lane if it is a register.
template <class Mask>
KOKKOS_FORCEINLINE_FUNCTION bool any(Mask condition)
{
  if constexpr (std::is_arithmetic_v<Mask>) {
    return condition;
  } else {
    return RegisterMath<Mask>::any(condition);
  }
}

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T square_root(T value)
{
  if constexpr (std::is_arithmetic_v<T>) {
    return std::sqrt(value);
  } else {
    return RegisterMath<T>::square_root(value);
  }
}

/// The geometric mean of two numbers that are not negative, over their arithmetic mean. It lies
/// from 0 to 1.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T geometric_over_arithmetic(T a, T b)
{
  T const ratio = a != b ? min(a, b) / max(a, b) : constant<T>(1);
  return 2 * square_root(ratio) / (1 + ratio);
}

/// Turns a denormal value into zero, on any thread. The value must not be negative. `smallest`
/// itself goes too, since a result that rounds up to it may be flushed.
template <class Real, class T>
KOKKOS_FORCEINLINE_FUNCTION T flushed(T value)
{
  return value > smallest<Real> ? value : T{};
}

/// Adds an integer to the bits of a floating-point value.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T add_to_bits(T value, int amount)
{
  if constexpr (std::is_arithmetic_v<T>) {
    return bit_cast<T>(bit_cast<IntegerLike<T>>(value) + amount);
  } else {
    using Integers = decltype(T{} < T{1});
    return bit_cast<T>(bit_cast<Integers>(value) + amount);
  }
}

/// The next floating-point number above one that is not negative. Such numbers have the same order
/// as their bits read as an integer. Infinity gives NaN, which no comparison accepts.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T next_up(T value)
{
  return add_to_bits(value, 1);
}

/// The same, but never a denormal number, so that every thread finds it above `value`.
template <class Real>
KOKKOS_FORCEINLINE_FUNCTION Real next_normal_up(Real value)
{
  return next_up(max(smallest<Real>, value));
}

/// The next floating-point number below a positive one.
template <class T>
KOKKOS_FORCEINLINE_FUNCTION T next_down(T value)
{
  return add_to_bits(value, -1);
}

} // namespace moda::support

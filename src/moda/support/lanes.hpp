// SIMD registers of W values, built on the vector extension of GCC and Clang, since Kokkos 3.4 has
// no SIMD types. Arithmetic, comparisons and ?: work lane by lane. With W = 1 a register is a plain
// number, so the same code serves the ends of rows, strided Views and the threads of a device.
#pragma once

#include <moda/support/bits.hpp>
#include <moda/support/portability.hpp>

#include <utility>

#if defined(__SSE2__) && !defined(MODA_DEVICE_BUILD)
#define MODA_X86_LANES
#include <immintrin.h>
#endif

namespace moda::support {

template <class T, int W>
struct RegisterOf {
  // NOLINTNEXTLINE(modernize-use-using): GCC ignores the attribute on a dependent alias.
  typedef T type __attribute__((vector_size(W * sizeof(T))));
};

template <class T>
struct RegisterOf<T, 1> {
  using type = T;
};

template <class T, int W>
using Register = typename RegisterOf<T, W>::type;

/// The operations on W values of type Real that the operators do not give.
template <class Real, int W>
struct Lanes {
  using Integer = IntegerLike<Real>;
  using Reals = Register<Real, W>;
  using Integers = Register<Integer, W>;
  /// The result of a comparison, which has all bits set in each lane where it is true.
  using Mask = decltype(Reals{} < Reals{});

  static constexpr int width = W;
  /// The bit mask that holds every lane.
  static constexpr Word all_bits = (Word{1} << W) - 1;

  /// Broadcasts a value to every lane. Subtracting zero, unlike adding it, keeps the sign of -0.
  static KOKKOS_FORCEINLINE_FUNCTION Reals all(Real value) { return value - Reals{}; }

  static KOKKOS_FORCEINLINE_FUNCTION Integers all_integers(Integer value)
  {
    return value + Integers{};
  }

  /// Makes the register whose lane i holds `value(i)`.
  template <class Function>
  static KOKKOS_FORCEINLINE_FUNCTION Reals each(Function const& value)
  {
    return each(value, std::make_integer_sequence<int, W>{});
  }

  template <class Values>
  static KOKKOS_FORCEINLINE_FUNCTION auto lane(Values values, [[maybe_unused]] int i)
  {
    if constexpr (W == 1) {
      return values;
    } else {
      return values[i];
    }
  }

  /// Whether the sign bit is clear. Unlike `>= 0` this tells 0 from -0, so the sign can be a flag.
  static KOKKOS_FORCEINLINE_FUNCTION Mask has_no_sign(Reals values)
  {
    return bit_cast<Integers>(values) >= 0;
  }

  /// Clears the sign bit.
  static KOKKOS_FORCEINLINE_FUNCTION Reals unsigned_part(Reals values)
  {
    constexpr auto all_but_sign = static_cast<Integer>(first_bits(8 * sizeof(Real) - 1));
    return bit_cast<Reals>(bit_cast<Integers>(values) & all_but_sign);
  }

  /// The largest of the lanes, found by halving the register.
  static KOKKOS_FORCEINLINE_FUNCTION Real largest(Reals values)
  {
    if constexpr (W <= 2) {
      return max(lane(values, 0), lane(values, W - 1));
    } else {
      auto const halves = bit_cast<Kokkos::Array<Register<Real, W / 2>, 2>>(values);
      return Lanes<Real, W / 2>::largest(max(halves[0], halves[1]));
    }
  }

  /// Loads W values, which need not be aligned.
  template <class T>
  static KOKKOS_FORCEINLINE_FUNCTION auto load(T const* first)
  {
    Register<T, W> values;
    memcpy(&values, first, sizeof values);
    return values;
  }

  /// The same from a View of one axis.
  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION auto load(View const& view, Index first)
  {
    return load(address(view, first));
  }

  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION void store(View const& view, Index first,
                                                Register<typename View::value_type, W> values)
  {
    if constexpr (W == 1) {
      view(first) = values;
    } else {
      // Unlike memcpy, a typed store lets the compiler keep pointers and strides in registers.
      using Unaligned __attribute__((aligned(1))) = decltype(values);
      *reinterpret_cast<Unaligned*>(address(view, first)) = values;
    }
  }

  /// These two are for values that other threads may be reading or writing, as `relaxed_load` and
  /// `relaxed_store` are. C++ has no atomic registers. But a volatile access happens exactly once,
  /// and x86 and ARM never tear a lane that is aligned to its own size.
  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION Reals load_shared(View const& view, Index first)
  {
    using Unaligned __attribute__((aligned(sizeof(Real)))) = Reals;
    return *reinterpret_cast<Unaligned const volatile*>(address(view, first));
  }

  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION void store_shared(View const& view, Index first, Reals values)
  {
    using Unaligned __attribute__((aligned(sizeof(Real)))) = Reals;
    *reinterpret_cast<Unaligned volatile*>(address(view, first)) = values;
  }

  /// Changes only the lanes in the bit mask `which`, which must not be empty. The others are
  /// written back as they were, so no other thread may be writing to them.
  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION void store(View const& view, Index first, Reals values,
                                                Word which)
  {
    if (W > 1 && which != all_bits) {
      values = mask(which) ? values : load(view, first);
    }
    store(view, first, values);
  }

  /// Returns its argument. Without it GCC loads a value from memory again for each use.
  static KOKKOS_FORCEINLINE_FUNCTION Reals in_register(Reals values)
  {
#ifdef MODA_X86_LANES
    asm("" : "+v"(values));
#endif
    return values;
  }

  /// Converts each lane to another type.
  template <class To, class Values>
  static KOKKOS_FORCEINLINE_FUNCTION Register<To, W> convert(Values values)
  {
    if constexpr (W == 1) {
      return static_cast<To>(values);
    } else {
      // GCC vectorises only conversions that at most double or halve the size of a lane, so the
      // others go through a type in between.
      using From = std::decay_t<decltype(values[0])>;
      if constexpr (sizeof(From) > 2 * sizeof(To) || sizeof(To) > 2 * sizeof(From)) {
        constexpr bool one_and_four_bytes =
            (sizeof(From) == 1 && sizeof(To) == 4) || (sizeof(From) == 4 && sizeof(To) == 1);
        using Middle = std::conditional_t<one_and_four_bytes && std::is_integral_v<From>,
                                          std::int16_t, std::int32_t>;
        return convert<To>(convert<Middle>(values));
      } else {
        return __builtin_convertvector(values, Register<To, W>);
      }
    }
  }

  /// Computes a * b + c in each lane, and rounds as the scalar `multiply_add` does.
  static KOKKOS_FORCEINLINE_FUNCTION Reals multiply_add(Reals a, Real b, Reals c)
  {
    if constexpr (!fast_fma) {
      return a * b + c;
    }
#if defined(MODA_X86_LANES) && defined(__FMA__)
    else if constexpr (W == 8 && sizeof(Real) == 4) {
      return _mm256_fmadd_ps(a, all(b), c);
    } else if constexpr (W == 4 && sizeof(Real) == 8) {
      return _mm256_fmadd_pd(a, all(b), c);
    } else if constexpr (W == 16 && sizeof(Real) == 4) {
      return _mm512_fmadd_ps(a, all(b), c);
    } else if constexpr (W == 8 && sizeof(Real) == 8) {
      return _mm512_fmadd_pd(a, all(b), c);
    }
#endif
    else {
      return each([&](int i) { return std::fma(lane(a, i), b, lane(c, i)); });
    }
  }

  /// Packs a comparison into a bit mask, whose bit i tells whether lane i is true.
  static KOKKOS_FORCEINLINE_FUNCTION Word bits(Mask mask)
  {
#ifdef MODA_X86_LANES
    if constexpr (W == 4 && sizeof(Real) == 4) {
      return _mm_movemask_ps(__m128(mask));
    } else if constexpr (W == 2 && sizeof(Real) == 8) {
      return _mm_movemask_pd(__m128d(mask));
    } else if constexpr (W == 8 && sizeof(Real) == 4) {
      return _mm256_movemask_ps(__m256(mask));
    } else if constexpr (W == 4 && sizeof(Real) == 8) {
      return _mm256_movemask_pd(__m256d(mask));
    } else if constexpr (W == 16 && sizeof(Real) == 4) {
      return _mm512_test_epi32_mask(__m512i(mask), __m512i(mask));
    } else if constexpr (W == 8 && sizeof(Real) == 8) {
      return _mm512_test_epi64_mask(__m512i(mask), __m512i(mask));
    }
#endif
    Word word = 0;
    for (int i = 0; i < W; ++i) {
      word |= Word{lane(mask, i) != 0} << i;
    }
    return word;
  }

  /// The inverse of `bits`. Each lane tests its own bit of the word.
  static KOKKOS_FORCEINLINE_FUNCTION Mask mask(Word word)
  {
    return (own_bits(std::make_integer_sequence<int, W>{}) & static_cast<Integer>(word)) != 0;
  }

private:
  template <class Function, int... I>
  static KOKKOS_FORCEINLINE_FUNCTION Reals each(Function const& value,
                                                std::integer_sequence<int, I...> /*lanes*/)
  {
    return Reals{value(I)...};
  }

  /// The register {1, 2, 4, 8, ...}.
  template <int... I>
  static KOKKOS_FORCEINLINE_FUNCTION Integers own_bits(std::integer_sequence<int, I...> /*lanes*/)
  {
    return Integers{Integer{1} << I...};
  }

  /// Names the last lane too, so that a build with bounds checks covers all of them.
  template <class View>
  static KOKKOS_FORCEINLINE_FUNCTION auto* address(View const& view, Index first)
  {
    static_cast<void>(view(first + W - 1));
    return &view(first);
  }
};

/// Lets the formulas that are written for one number, with the functions of numbers.hpp, take a
/// register or the result of comparing two.
template <class Values>
struct RegisterMath {
  using Element = std::decay_t<decltype(std::declval<Values>()[0])>;
  using Real = std::conditional_t<sizeof(Element) == 4, float, double>;
  using L = Lanes<Real, sizeof(Values) / sizeof(Real)>;

  static KOKKOS_FORCEINLINE_FUNCTION Values constant(double value)
  {
    return L::all(static_cast<Real>(value));
  }

  static KOKKOS_FORCEINLINE_FUNCTION bool any(Values mask) { return L::bits(mask) != 0; }

  static KOKKOS_FORCEINLINE_FUNCTION Values square_root(Values values)
  {
    return L::each([&](int i) { return std::sqrt(values[i]); });
  }
};

} // namespace moda::support

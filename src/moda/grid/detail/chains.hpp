#pragma once

#include <moda/grid/detail/blocks.hpp>
#include <moda/grid/detail/steps.hpp>

namespace moda::detail {

/// What integration and repair work on.
template <class Real>
struct Chains {
  Cell size;
  StepTable<Real> steps;
  Field<Real const> kappa;
  Field<Real> tau;
  Field<std::uint8_t> successors;
  /// Integration takes several bins in one pass. Each lies this far on in memory from the first.
  int bins = 1;
  Index kappa_shifts[bins_in_pass] = {}, tau_shifts[bins_in_pass] = {};

  template <class T>
  static KOKKOS_FORCEINLINE_FUNCTION Field<T> shifted(Field<T> const& field, Index shift)
  {
    return {decltype(field.values)(field.values.data() + shift, field.values.size() - shift),
            field.at};
  }
  KOKKOS_FORCEINLINE_FUNCTION Field<Real const> kappa_of(int bin) const
  {
    return shifted(kappa, kappa_shifts[bin]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Field<Real> tau_of(int bin) const
  {
    return shifted(tau, tau_shifts[bin]);
  }

  template <class L>
  KOKKOS_FORCEINLINE_FUNCTION auto load_successors(Cell first) const
  {
    return L::template convert<typename L::Integer>(successors.template load<L>(first));
  }

  /// Prefetches the `cells` of a row, since a CPU cannot foresee the order within a tile.
  KOKKOS_FORCEINLINE_FUNCTION void expect(Cell first, Word cells) const
  {
    constexpr int line = 64 / sizeof(Real);
    int const low = max(first.x + lowest_bit(cells) - step_reach, 0);
    int const high = min(first.x + highest_bit(cells) + step_reach, size.x - 1);
    for (int bin = 0; bin < bins; ++bin) {
      for (int x = low; x < high; x += line) {
        prefetch(&tau[{first.z, first.y, x}] + tau_shifts[bin]);
      }
      prefetch(&tau[{first.z, first.y, high}] + tau_shifts[bin]);
    }
    prefetch(&successors[first + Cell{0, 0, lowest_bit(cells)}]);
    prefetch(&successors[first + Cell{0, 0, highest_bit(cells)}]);
  }

  /// Gives each of `cells` the `value(step)` of its own step. Neighbours mostly share a step, and
  /// then one call serves them all.
  template <class L, class Value>
  KOKKOS_FORCEINLINE_FUNCTION auto by_step(Cell first, Word cells, Value const& value) const
  {
    auto const codes = load_successors<L>(first);
    typename L::Reals result{};
    do {
      int const code = successors.values(successors.template place<L>(first) + lowest_bit(cells));
      result = codes == code ? value(steps.by_successor(code)) : result;
      cells &= ~L::bits(codes == code);
    } while (L::width > 1 && cells != 0);
    return result;
  }
};

} // namespace moda::detail

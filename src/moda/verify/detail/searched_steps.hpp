// The steps that the shell search gives before any repair, for the checks that follow them from
// cell to cell.
#pragma once

#include <moda/verify/detail/repeated_search.hpp>

namespace moda::verify::detail {

/// Chains from nearby cells overlap, so this remembers the latest searches in a small hash table.
template <class Real>
class SearchedSteps {
public:
  SearchedSteps(CheckedGrid const& grid, RepeatedSearch<Real> const& search)
      : search_(search),
        table_(support::allocate<Index>(grid.space, "moda::verify::searched_steps", table_size))
  {
    support::fill(grid.space, table_, -1);
  }

  KOKKOS_FUNCTION Cells const& cells() const { return search_.cells(); }

  /// The number of a cell's step, or `StepSet::several` if rounding can decide it.
  KOKKOS_FUNCTION int operator()(Cell cell) const
  {
    // An entry holds the place of its cell too, so it is right whichever thread has written it.
    Index const place = flatten(cells().held, cell);
    Index& slot = table_(support::hash_bits(place) % table_size);
    Index const entry = support::relaxed_load(slot);
    if (entry >= 0 && entry / answers == place) {
      return static_cast<int>(entry % answers);
    }
    int const number = search_.steps_from(cell).only_member();
    support::relaxed_store(slot, place * answers + number);
    return number;
  }

private:
  static constexpr Index table_size = 1 << 16;
  static constexpr Index answers = StepSet::several + 1;

  RepeatedSearch<Real> search_;
  support::Array<Index> table_;
};

} // namespace moda::verify::detail

// The samples of a shell that crosses a face of the grid, for one run of cells.
#pragma once

#include <moda/grid/vector/row_field.hpp>
#include <moda/grid/vector/shell_trial.hpp>

namespace moda::detail::vector {

/// Finds each sample once, so that the search can then treat the shell like any other. Most samples
/// lie wholly inside the grid or wholly beyond it. Only the others are copied.
template <class Real, int Length>
class CrossingShell {
public:
  CrossingShell(RowField<Real> const& free_path, Cell size, Faces const& faces)
      : free_path_(free_path), size_(size), faces_(faces)
  {
    outside_.fill(outside_free_path<Real>);
  }

  /// The result is good until the next call.
  MODA_OUT_OF_LINE ShellValues<Real> locate(ShellTable<Real> const& table, Shell const& shell,
                                            Cell first)
  {
    for (int n = 0; n < shell.end - shell.begin; ++n) {
      addresses_[n] = address_of(run_at(first + table.samples(shell.begin + n).offset, n));
    }
    return {0, addresses_.data()};
  }

  /// The mean free paths of the run at `first`. If they must be copied, they go to the n-th copy.
  KOKKOS_FORCEINLINE_FUNCTION Real const* run_at(Cell first, int n)
  {
    Cell const row = faces_.image({first.i, first.j, 0});
    bool const is_beyond_row = (first.k >= size_.k && faces_.k.is_open_above()) ||
                               (first.k + Length <= 0 && faces_.k.is_open_below());
    if (!contains(size_, row) || is_beyond_row) {
      return outside_.data();
    }
    if (first.k >= 0 && first.k + Length <= size_.k) {
      return &free_path_[{row.i, row.j, first.k}];
    }
    return copy_run(row, first.k, copies_[n]);
  }

private:
  using Run = std::array<Real, Length>;

  Real const* copy_run(Cell row, int first_k, Run& copy) const
  {
    copy = outside_;
    int const begin = faces_.k.is_open_below() ? max(-first_k, 0) : 0;
    int const end = faces_.k.is_open_above() ? min(Length, size_.k - first_k) : Length;
    for (int n = begin; n < end; ++n) {
      if (int const k = faces_.k.image(first_k + n); k >= 0 && k < size_.k) {
        copy[n] = free_path_[{row.i, row.j, k}];
      }
    }
    return copy.data();
  }

  RowField<Real> free_path_;
  Cell size_;
  Faces faces_;
  Run outside_;
  std::array<Run, Options::most_samples> copies_;
  std::array<Index, Options::most_samples> addresses_;
};

} // namespace moda::detail::vector

// The stages of the vector path. Each gives the same bits as the plain stage of the same name,
// where the algorithm is explained. The files here explain only how they go faster.
#pragma once

#include <moda/grid/vector/grid.hpp>
#include <moda/grid/vector/shell_bounds.hpp>

namespace moda::detail::vector {

/// Stores the mean free path in the bin's tau, and returns the number of invalid opacities.
template <class Real>
Index compute_mean_free_path(Grid<Real> const& grid, Bin<Real> const& bin);

/// A cell holds this until it has a depth or a label. No other value lies below zero.
template <class Real>
inline constexpr Real pending = -infinity<Real>;

/// Gives the escape cells their depth, and makes all others pending. With `check` it returns the
/// number of invalid opacities.
template <class Real>
Index start_depths(Grid<Real> const& grid, Bin<Real> const& bin, Real tau_boundary, bool check);

/// The shell search and successor selection, in one kernel. The bin's tau holds the mean free path.
template <class Real>
void search_and_select(Grid<Real> const& grid, Bin<Real> const& bin, ShellTable<Real> const& shells,
                       ShellBounds<Real> const& bounds, Options const& options);

/// Integrates the open cells, which must be pending, and closes them. Those that stay open are
/// blocked, or their depth overflows.
template <class Real>
void integrate_chains(Grid<Real> const& grid, Bin<Real> const& bin);

} // namespace moda::detail::vector

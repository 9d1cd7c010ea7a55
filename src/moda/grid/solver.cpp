#include <moda/grid/solver.hpp>

#include <moda/grid/detail/solver_core.hpp>
#include <moda/mesh/steps.hpp>

namespace moda {

using detail::strided;

template <class Real, int Dim>
GridSolver<Real, Dim>::GridSolver(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
                                  Options const& options)
    : core_(std::make_unique<detail::SolverCore<Real>>(space, detail::Box(geometry),
                                                       strided(geometry.escape_mask), options))
{
}

template <class Real, int Dim>
GridSolver<Real, Dim>::GridSolver(GridSolver&&) noexcept = default;

template <class Real, int Dim>
GridSolver<Real, Dim>& GridSolver<Real, Dim>::operator=(GridSolver&&) noexcept = default;

template <class Real, int Dim>
GridSolver<Real, Dim>::~GridSolver() = default;

template <class Real, int Dim>
void GridSolver<Real, Dim>::solve(Opacity const& kappa, Depth const& tau)
{
  core_->solve(strided(kappa), strided(tau));
}

template <class Real, int Dim>
void GridSolver<Real, Dim>::find_paths(Opacity const& kappa)
{
  core_->find_paths(strided(kappa));
}

template <class Real, int Dim>
void GridSolver<Real, Dim>::integrate(Opacity const& kappa, Depth const& tau)
{
  core_->integrate(strided(kappa), strided(tau));
}

template <class Real, int Dim>
void GridSolver<Real, Dim>::solve_bins(OpacityBins const& kappa, DepthBins const& tau, int paths)
{
  core_->solve(detail::strided_bins(kappa), detail::strided_bins(tau), paths);
}

template <class Real, int Dim>
void GridSolver<Real, Dim>::integrate_bins(OpacityBins const& kappa, DepthBins const& tau)
{
  core_->integrate(detail::strided_bins(kappa), detail::strided_bins(tau));
}

template <class Real, int Dim>
auto GridSolver<Real, Dim>::path(CellIndex const& start) const -> std::vector<CellIndex>
{
  auto const bytes = core_->successors();
  auto const index = detail::three_axes(start, Index{0});
  for (int axis = 0; axis < 3; ++axis) {
    detail::require(index[axis] >= 0 && index[axis] < bytes.extents[axis], "cell ",
                    detail::tuple_text(start), " is outside the grid of ",
                    core_->domain().box.text(bytes.extents));
  }
  // A path is short and serial, so its bytes come to the host one by one.
  ExecutionSpace const& space = core_->domain().space;
  std::vector<CellIndex> cells{start};
  while (true) {
    CellIndex cell = cells.back();
    auto const place = detail::three_axes(cell, Index{0});
    std::uint8_t successor = 0;
    Kokkos::deep_copy(space, successor,
                      Kokkos::subview(bytes.field(), place[0], place[1], place[2]));
    space.fence();
    if (successor == detail::no_step) {
      return cells;
    }
    for (int axis = 0; axis < Dim; ++axis) {
      // Only a step across a periodic face leaves the range of an index.
      Index const extent = bytes.extents[3 - Dim + axis];
      cell[axis] = (cell[axis] + successor_step<Dim>(successor)[axis] + extent) % extent;
    }
    cells.push_back(cell);
  }
}

template <class Real, int Dim>
GridView<std::uint8_t const, Dim> GridSolver<Real, Dim>::successors() const
{
  return core_->successors().template view<Dim>();
}

template <class Real, int Dim>
Statistics const& GridSolver<Real, Dim>::statistics() const
{
  return core_->statistics();
}

template class GridSolver<float, 2>;
template class GridSolver<float, 3>;
template class GridSolver<double, 2>;
template class GridSolver<double, 3>;

} // namespace moda

// The order of the plain stages, on a uniform grid or on a mesh. `solve_moda` is the whole
// algorithm.
//
// `stage(name, work)` runs the work as a profiling region and a row of the report, where the mean
// free path goes by the name `transparency`.
#pragma once

#include <moda/grid/stages/chain_integration.hpp>
#include <moda/grid/stages/eikonal.hpp>
#include <moda/grid/stages/mean_free_path.hpp>
#include <moda/grid/stages/repair.hpp>
#include <moda/grid/stages/sample_counts.hpp>
#include <moda/grid/stages/shell_search.hpp>
#include <moda/grid/stages/stage_runner.hpp>
#include <moda/grid/stages/successor_selection.hpp>

namespace moda::detail::plain {

/// Takes the number of invalid opacities that this process has counted, and throws unless no
/// process has any.
using RequireNoneInvalid = std::function<void(Index count)>;

template <class Grid>
class Stages : StageRunner<typename Grid::Real> {
public:
  using Real = typename Grid::Real;
  using Opacity = typename Grid::Opacity;
  using Depth = typename Grid::Depth;

  /// The grid must outlive the stages.
  Stages(StageRunner<Real> const& runner, Grid const& grid)
      : StageRunner<Real>(runner), grid_(grid), front_(space, grid, ranks)
  {
    if (options.method == Method::eikonal) {
      stretch_ = allocate_scratch<Real>("moda::grid::stretch", space, grid);
    }
  }

  void solve_moda(Opacity const& kappa, Depth const& tau, Shells<Real> const& shells,
                  RequireNoneInvalid const& require_none_invalid)
  {
    // The search borrows the memory of two fields that nothing needs before the integration.
    Depth const free_path = tau;
    auto const first_hit = grid_.predecessors;
    Index blocked = 0;

    stage("transparency",
          [&] { require_none_invalid(compute_mean_free_path(space, grid_, kappa, free_path)); });
    stage("shell_search", [&] {
      search_shells(space, grid_, shells, free_path, static_cast<Real>(options.f_dec), first_hit);
      count_searched_samples(space, grid_, shells, first_hit);
    });
    stage("successor_selection", [&] {
      select_successors(space, grid_, shells, free_path, first_hit, options.cos_limit);
      count_selected_samples(space, grid_, shells, first_hit);
    });
    stage("chain_integration", [&] {
      open_cells(space, grid_, tau_boundary, tau);
      blocked = ranks.sum(integrate_chains(space, grid_, front_, kappa, tau));
    });
    stage("repair", [&] {
      if (blocked != 0) {
        redirect_blocked_cells(kappa, tau);
        require_no_overflow(integrate_chains(space, grid_, front_, kappa, tau));
      }
    });
    statistics.blocked_cells = max(statistics.blocked_cells, blocked);
  }

  /// The methods without a search, and the integration along kept paths, start with this.
  void check_and_open(Opacity const& kappa, Depth const& tau,
                      RequireNoneInvalid const& require_none_invalid)
  {
    stage("opacity_check", [&] {
      require_none_invalid(count_invalid(space, grid_, kappa));
      open_cells(space, grid_, tau_boundary, tau);
    });
  }

  /// The methods `shortest`, `relax26` and `relax6` are a repair of every cell.
  void solve_least_cost(Opacity const& kappa, Depth const& tau)
  {
    stage("relaxation",
          [&] { take_cheapest_steps(space, grid_, front_, DepthCost<Grid>{kappa}, tau); });
    integrate(kappa, tau);
  }

  void solve_eikonal(Stencil<Grid> const& stencil)
  {
    stage("eikonal",
          [&] { require_no_overflow(plain::solve_eikonal(space, stencil, front_, stretch_)); });
  }

  void integrate(Opacity const& kappa, Depth const& tau)
  {
    stage("chain_integration",
          [&] { require_no_overflow(integrate_chains(space, grid_, front_, kappa, tau)); });
  }

private:
  using StageRunner<Real>::space;
  using StageRunner<Real>::ranks;
  using StageRunner<Real>::options;
  using StageRunner<Real>::statistics;
  using StageRunner<Real>::tau_boundary;
  using StageRunner<Real>::stage;
  using StageRunner<Real>::require_no_overflow;

  void redirect_blocked_cells(Opacity const& kappa, Depth const& tau)
  {
    if constexpr (std::is_same_v<Grid, UniformGrid<Real>>) {
      if (options.paper) {
        take_next_best_steps(space, grid_, front_, tau);
        open_cells(space, grid_, tau_boundary, tau); // That rule has overwritten every depth.
        return;
      }
    }
    take_cheapest_steps(space, grid_, front_, DepthCost<Grid>{kappa}, tau);
  }

  Grid const& grid_;
  CellFront<Grid> front_;
  typename Grid::template Scratch<Real> stretch_;
};

} // namespace moda::detail::plain

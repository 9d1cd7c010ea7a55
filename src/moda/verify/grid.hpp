// Checks of the optical depths on a grid.
#pragma once

#include <moda/core/options.hpp>
#include <moda/grid/geometry.hpp>
#include <moda/mpi/block.hpp>
#include <moda/verify/faults.hpp>

#include <cstdint>
#include <functional>

namespace moda::verify {

/// One rank's part of a grid that is cut into blocks, and its means to reach the other ranks. The
/// checks call no MPI themselves.
template <int Dim>
struct Partition {
  /// The cells that this rank checks.
  mpi::Block<Dim> own;
  /// The cells that its Views hold: `own` and its halo, as mpi::with_halo gives them.
  mpi::Block<Dim> held;
  /// Returns the sum of its argument over all ranks, as MPI_Allreduce does.
  std::function<Index(Index)> sum;
  /// Fills the halo of a field of flags, as mpi::HaloSolver::fill_halo does. Without it the Views
  /// need no halo, but only `check_depths` can be called.
  std::function<void(GridView<std::uint8_t, Dim> const&)> fill_halo;
};

/// Checks the depths of one bin against the rules of the method that found them.
///
/// The checks share no code with the solvers and need no stored result. They show that the depths
/// are consistent with the opacity, and not how near they are to the true ones. Every method must
/// pass `check_depths`; the table in core/methods.hpp tells which of the others apply.
///
/// A wrong depth gives a fault, whereas a View of the wrong shape throws InputError. All work goes
/// to the execution-space instance given here, and is complete when a call returns.
template <class Real, int Dim>
class GridChecker {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Field = GridView<Real const, Dim>;
  using Successors = GridView<std::uint8_t const, Dim>;

  /// Checks a whole grid. `geometry` and `options` are those that the solver was given. The mask is
  /// not copied.
  GridChecker(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
              Options const& options = {});

  /// Checks one rank's block. As for mpi::HaloSolver, `geometry` describes the whole grid, but its
  /// mask has the shape of the block. Every rank makes the same calls, and gets the faults of all.
  /// If one rank throws InputError, all do.
  GridChecker(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
              Options const& options, Partition<Dim> partition);

  /// Every depth is finite and at least `tau_boundary`, which the escape cells hold.
  Faults check_depths(Field const& tau) const;

  /// For a method with paths. Each cell that does not escape holds its successor's depth plus the
  /// cost of the step, to 4 machine epsilons, and every chain ends in an escape cell. `successors`
  /// come from the solver.
  Faults check_chains(Field const& kappa, Field const& tau, Successors const& successors) const;

  /// For a method with a shell search, in a bin that has its own paths and passes `check_chains`.
  /// In about 4,000 cells spread over the grid, the successor is the one that the search gives.
  /// Only a blocked cell may have another, and that must obey the rule of the repair.
  ///
  /// A partition that fills halos implies mpi::HaloSolver, for which a `max_radius` of 0 means
  /// mpi::usual_max_radius. A cell counts as blocked if the search's steps lead it to another
  /// block.
  Faults check_search(Field const& kappa, Field const& tau, Successors const& successors) const;

  /// For a least-cost method. In about 4,000 cells spread over the grid, none of the steps of
  /// `options.method` would give a lower depth. A bin that took another's paths need not pass.
  Faults check_least_cost(Field const& kappa, Field const& tau) const;

  /// For Method::eikonal. In each cell the upwind slope of the depth is from 0.79 to 1.78 times
  /// the opacity. A step to an escape cell ends at the surface of the escape cells.
  Faults check_slopes(Field const& kappa, Field const& tau) const;

  /// For Rays::local and Rays::local_shared. In about 4,000 cells spread over the grid, the depth
  /// is the least along the 98 straight rays. This needs the whole grid.
  Faults check_rays(Field const& kappa, Field const& tau) const;

private:
  /// Throws unless the field has the shape of the cells that this rank holds.
  template <class T>
  GridView<T, 3> checked(GridView<T, Dim> const& field, char const* name) const;

  ExecutionSpace space_;
  GridGeometry<Dim> geometry_;
  Options options_;
  Partition<Dim> partition_;
};

} // namespace moda::verify

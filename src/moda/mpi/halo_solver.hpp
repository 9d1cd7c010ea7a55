#pragma once

#include <moda/grid/solver.hpp>
#include <moda/mpi/block.hpp>

#include <mpi.h>

namespace moda::mpi {

/// The cells that a rank's Views must hold: its block and a halo as wide as the largest shell, as
/// far as the grid goes. On a periodic axis the halo goes on beyond the faces, so `first` may be
/// negative. An empty block gets a few cells that are never used.
template <int Dim>
Block<Dim> with_halo(GridGeometry<Dim> const& geometry, Block<Dim> const& block,
                     Options const& options = {});

/// A GridSolver in which each rank holds only its block and a halo. The result is that of one
/// process with the same `max_radius`, bit for bit.
///
/// Every rank of the communicator makes the same calls, with the same options and number of bins.
/// An error on any of them is thrown on all.
template <class Real, int Dim>
class HaloSolver {
public:
  /// These have the shape of `with_halo`. The caller sets the opacity in its own block, and the
  /// solver fills its halo. The depth is valid in the block and for two cells around it.
  using Field = GridView<Real, Dim>;
  using Bins = GridView<Real, Dim + 1>;

  /// `geometry` describes the whole grid, but its mask has the shape of this rank's block. The
  /// blocks must fill the grid exactly.
  HaloSolver(ExecutionSpace const& space, MPI_Comm comm, GridGeometry<Dim> const& geometry,
             Block<Dim> const& block, Options const& options = {},
             Buffers buffers = Buffers::automatic);
  HaloSolver(HaloSolver&& other) noexcept;
  HaloSolver& operator=(HaloSolver&& other) noexcept;
  ~HaloSolver();

  void solve(Field const& kappa, Field const& tau);
  void integrate(Field const& kappa, Field const& tau);
  void solve_bins(Bins const& kappa, Bins const& tau, int paths = 0);
  void integrate_bins(Bins const& kappa, Bins const& tau);

  /// Fills the halo of any other flags that the caller keeps for its cells.
  void fill_halo(GridView<std::uint8_t, Dim> const& flags);

  /// The kept paths, as GridSolver gives them. They are valid in the block, but not in its halo.
  GridView<std::uint8_t const, Dim> successors() const;

  /// The times are this rank's, and the counts are those of the whole grid.
  Statistics const& statistics() const;
  Traffic const& traffic() const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace moda::mpi

#pragma once

#include <moda/core/options.hpp>
#include <moda/core/statistics.hpp>
#include <moda/grid/mesh_geometry.hpp>

#include <memory>

namespace moda {

/// Optical depths on a mesh, by the plain stages of GridSolver.
///
/// All work goes to the execution-space instance given here, and is complete when a call returns.
/// A bad geometry, or bad options, shapes or values, throw InputError; `tau` then holds nothing of
/// use. Only the values of the leaves count, which are the cells that no finer ones cover.
template <class Real>
class MeshSolver {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Opacity = MeshField<Real const>;
  using Depth = MeshField<Real>;

  MeshSolver(ExecutionSpace const& space, MeshGeometry const& geometry,
             Options const& options = {});
  MeshSolver(MeshSolver&& other) noexcept;
  MeshSolver& operator=(MeshSolver&& other) noexcept;
  ~MeshSolver();

  /// Copies the spatial metric that later calls use, and keeps the paths. It has no components in
  /// flat space. One is a factor on the squared length of flat space. Three are the diagonal in the
  /// mesh's coordinates, and six are 00, 01, 02, 11, 12 and 22, which Method::eikonal refuses.
  /// Those of an absent axis are not read.
  void set_metric(std::vector<MeshField<Real const>> const& components);

  /// Finds the paths for `kappa`, keeps them, and integrates along them. A covered cell gets the
  /// mean depth of its children.
  void solve(Opacity const& kappa, Depth const& tau);

  /// Integrates another opacity along the kept paths.
  void integrate(Opacity const& kappa, Depth const& tau);

  /// Finds paths for `paths` representative bins, or for all if it is 0, and integrates each other
  /// bin along those of the most similar one. It keeps the paths of the last representative.
  void solve_bins(std::vector<Opacity> const& kappa, std::vector<Depth> const& tau, int paths = 0);

  /// The kept paths. The own cells of the blocks are numbered one block after another, each in C
  /// order, and this has the number of each one's successor. An escape cell is its own successor,
  /// and a cell that is no leaf has -1. The View is valid until the next call.
  GridView<int const, 1> successors();

  /// Writes the CellRole of each of the blocks' own cells, as a number.
  void find_roles(MeshField<std::uint8_t> const& roles);

  /// Its `leaves` are the leaves of the mesh.
  Statistics const& statistics() const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace moda

// What MeshSolver asks of the plain stages.
#pragma once

#include <moda/core/options.hpp>
#include <moda/core/statistics.hpp>
#include <moda/grid/mesh_geometry.hpp>

#include <memory>

namespace moda::detail {

/// It owns the pages of one mesh, copies each bin into them, and calls the stages there. Its
/// functions are those of MeshSolver, for one bin.
template <class Real>
class MeshDriver {
public:
  using Opacity = MeshField<Real const>;
  using Depth = MeshField<Real>;

  MeshDriver() = default;
  MeshDriver(MeshDriver const&) = delete;
  MeshDriver& operator=(MeshDriver const&) = delete;
  virtual ~MeshDriver() = default;

  virtual void set_metric(std::vector<Opacity> const& components) = 0;
  virtual void solve(Opacity const& kappa, Depth const& tau) = 0;
  virtual void integrate(Opacity const& kappa, Depth const& tau) = 0;
  virtual GridView<int const, 1> successors() = 0;
  virtual void find_roles(MeshField<std::uint8_t> const& roles) = 0;

  /// The opacities by which `choose_representatives` compares a bin with others.
  virtual std::vector<double> sample(Opacity const& kappa) = 0;
};

/// The options and the statistics must outlive the driver.
template <class Real>
std::unique_ptr<MeshDriver<Real>> make_mesh_driver(ExecutionSpace const& space,
                                                   MeshGeometry const& geometry,
                                                   Options const& options, Statistics& statistics);

} // namespace moda::detail

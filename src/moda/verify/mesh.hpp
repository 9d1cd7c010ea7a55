// Checks of the optical depths on a mesh.
#pragma once

#include <moda/core/options.hpp>
#include <moda/grid/mesh_geometry.hpp>
#include <moda/verify/faults.hpp>

#include <memory>

namespace moda::verify {

/// Checks the depths of one bin against the rules of the method that found them, as GridChecker
/// does for a uniform grid. It shares no code with the solver.
template <class Real>
class MeshChecker {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Field = MeshField<Real const>;
  using Successors = GridView<int const, 1>;

  /// The arguments are those that the solver has accepted.
  MeshChecker(ExecutionSpace const& space, MeshGeometry const& geometry,
              Options const& options = {}, std::vector<Field> const& metric = {});
  MeshChecker(MeshChecker&& other) noexcept;
  MeshChecker& operator=(MeshChecker&& other) noexcept;
  ~MeshChecker();

  Faults check_depths(Field const& tau) const;
  Faults check_chains(Field const& kappa, Field const& tau, Successors const& successors) const;
  Faults check_search(Field const& kappa, Field const& tau, Successors const& successors) const;
  Faults check_least_cost(Field const& kappa, Field const& tau) const;
  Faults check_slopes(Field const& kappa, Field const& tau) const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace moda::verify

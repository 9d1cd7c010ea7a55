// Checks of the optical depths on a mesh.
#pragma once

#include <moda/core/options.hpp>
#include <moda/grid/mesh_geometry.hpp>
#include <moda/verify/faults.hpp>

#include <memory>

namespace moda::verify {

/// Checks the depths of one bin against the rules of the method that found them, as GridChecker
/// does for a uniform grid. It shares no code with the solver, and shows that the depths are
/// consistent with the opacity, not how near they are to the true ones.
///
/// A wrong depth gives a fault, whereas a View of the wrong shape throws InputError. Ghost zones
/// are never read, and neither are the opacity, the metric and the mask of cells that are no
/// leaves. The checks run on the host's threads, and copy the Views there only if they are on a
/// device.
template <class Real>
class MeshChecker {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Field = MeshField<Real const>;
  using Successors = GridView<int const, 1>;

  /// The arguments are those that the solver has accepted. The mask is read only here, but the
  /// metric must keep its values while the checker lives.
  MeshChecker(ExecutionSpace const& space, MeshGeometry const& geometry,
              Options const& options = {}, std::vector<Field> const& metric = {});
  MeshChecker(MeshChecker&& other) noexcept;
  MeshChecker& operator=(MeshChecker&& other) noexcept;
  ~MeshChecker();

  /// For every method. Each own cell's depth is finite and at least `tau_boundary`, which the
  /// escape leaves hold. A cell that is no leaf holds the mean of its children, or the depth of the
  /// leaf in which it lies.
  Faults check_depths(Field const& tau) const;

  /// For a method with paths. Each leaf that does not escape has a successor that a step of the
  /// method reaches, and holds its depth plus the cost of that step, to a few machine epsilons.
  /// Every chain ends in an escape leaf. `successors` come from the solver.
  Faults check_chains(Field const& kappa, Field const& tau, Successors const& successors) const;

  /// For a method with a shell search, in a bin that has its own paths and passes `check_chains`.
  /// In about 4,000 leaves, the successor is one that the search can give. Only a blocked leaf may
  /// have another, and no step from it may give a lower depth.
  Faults check_search(Field const& kappa, Field const& tau, Successors const& successors) const;

  /// For a least-cost method. In about 4,000 leaves, none of the steps of `options.method` would
  /// give a lower depth. A bin that took another's paths need not pass.
  Faults check_least_cost(Field const& kappa, Field const& tau) const;

  /// For Method::eikonal. In each leaf the upwind slope of the depth is from 0.79 to 1.78 times the
  /// opacity. An edge between levels may have any slope that the leaves on its side allow.
  Faults check_slopes(Field const& kappa, Field const& tau) const;

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace moda::verify

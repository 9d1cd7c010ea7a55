// Tests the caller's arguments, brings them to the host, and hands them to the checks in detail/.
#include <moda/verify/mesh.hpp>

#include <moda/verify/detail/mesh_chains.hpp>
#include <moda/verify/detail/mesh_depths.hpp>
#include <moda/verify/detail/mesh_search.hpp>
#include <moda/verify/detail/mesh_slopes.hpp>

namespace moda::verify {

template <class Real>
struct MeshChecker<Real>::State {
  ExecutionSpace space;
  detail::mesh::CheckedMesh<Real> mesh;

  State(ExecutionSpace const& instance, MeshGeometry const& geometry, Options const& options,
        std::vector<Field> const& metric)
      : space(instance), mesh(instance, geometry, options, metric)
  {
  }

  /// The host must not read a View before the caller's kernels have written it.
  detail::mesh::Values<Real> on_host(Field const& field, char const* name) const
  {
    space.fence();
    return {mesh, field, name};
  }

  detail::HostList<int> on_host(Successors const& successors) const
  {
    Index const cells = mesh.blocks().cell_count();
    support::require(static_cast<Index>(successors.size()) == cells, "there are ",
                     successors.size(), " successors, but the check needs ", cells);
    space.fence();
    return detail::HostList<int>(successors);
  }
};

template <class Real>
MeshChecker<Real>::MeshChecker(ExecutionSpace const& space, MeshGeometry const& geometry,
                               Options const& options, std::vector<Field> const& metric)
{
  validate(options);
  state_ = std::make_unique<State>(space, geometry, options, metric);
}

template <class Real>
MeshChecker<Real>::MeshChecker(MeshChecker&&) noexcept = default;

template <class Real>
MeshChecker<Real>& MeshChecker<Real>::operator=(MeshChecker&&) noexcept = default;

template <class Real>
MeshChecker<Real>::~MeshChecker() = default;

template <class Real>
Faults MeshChecker<Real>::check_depths(Field const& tau) const
{
  return detail::mesh::check_depths(state_->mesh, state_->on_host(tau, "tau"));
}

template <class Real>
Faults MeshChecker<Real>::check_chains(Field const& kappa, Field const& tau,
                                       Successors const& successors) const
{
  return detail::mesh::check_chains(state_->mesh, state_->on_host(kappa, "kappa"),
                                    state_->on_host(tau, "tau"), state_->on_host(successors));
}

template <class Real>
Faults MeshChecker<Real>::check_search(Field const& kappa, Field const& tau,
                                       Successors const& successors) const
{
  return detail::mesh::check_search(state_->mesh, state_->on_host(kappa, "kappa"),
                                    state_->on_host(tau, "tau"), state_->on_host(successors));
}

template <class Real>
Faults MeshChecker<Real>::check_least_cost(Field const& kappa, Field const& tau) const
{
  return detail::mesh::check_least_cost(state_->mesh, state_->on_host(kappa, "kappa"),
                                        state_->on_host(tau, "tau"));
}

template <class Real>
Faults MeshChecker<Real>::check_slopes(Field const& kappa, Field const& tau) const
{
  return detail::mesh::check_slopes(state_->mesh, state_->on_host(kappa, "kappa"),
                                    state_->on_host(tau, "tau"));
}

template class MeshChecker<float>;
template class MeshChecker<double>;

} // namespace moda::verify

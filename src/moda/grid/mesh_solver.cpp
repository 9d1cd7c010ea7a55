// Checks a call, and hands its energy bins to the driver one by one.
#include <moda/grid/mesh_solver.hpp>

#include <moda/bins/shared_paths.hpp>
#include <moda/core/methods.hpp>
#include <moda/grid/stages/mesh_driver.hpp>
#include <moda/support/stage_statistics.hpp>

namespace moda {

using support::require;

template <class Real>
struct MeshSolver<Real>::State {
  Options options;
  Statistics statistics;
  std::unique_ptr<detail::MeshDriver<Real>> driver;
  bool has_paths = false;

  void require_paths() const
  {
    require(has_paths, "there are no paths yet; call solve first, with any method but eikonal");
  }
};

template <class Real>
MeshSolver<Real>::MeshSolver(ExecutionSpace const& space, MeshGeometry const& geometry,
                             Options const& options)
    : state_(std::make_unique<State>())
{
  info(options.method); // This throws for a value that is no method.
  require(!options.paper, "the paper's rules are for uniform grids and particles, not for a mesh");
  state_->options = options;
  state_->driver =
      detail::make_mesh_driver<Real>(space, geometry, state_->options, state_->statistics);
}

template <class Real>
MeshSolver<Real>::MeshSolver(MeshSolver&&) noexcept = default;

template <class Real>
MeshSolver<Real>& MeshSolver<Real>::operator=(MeshSolver&&) noexcept = default;

template <class Real>
MeshSolver<Real>::~MeshSolver() = default;

template <class Real>
void MeshSolver<Real>::set_metric(std::vector<MeshField<Real const>> const& components)
{
  state_->driver->set_metric(components);
}

template <class Real>
void MeshSolver<Real>::solve(Opacity const& kappa, Depth const& tau)
{
  solve_bins({kappa}, {tau});
}

template <class Real>
void MeshSolver<Real>::integrate(Opacity const& kappa, Depth const& tau)
{
  state_->require_paths();
  support::forget_stages(state_->statistics);
  state_->driver->integrate(kappa, tau);
}

template <class Real>
void MeshSolver<Real>::solve_bins(std::vector<Opacity> const& kappa, std::vector<Depth> const& tau,
                                  int paths)
{
  State& state = *state_;
  MethodInfo const& method = info(state.options.method);
  auto const bins = static_cast<Index>(kappa.size());
  state.has_paths = false;
  detail::require_bins(bins, static_cast<Index>(tau.size()), paths);
  require(method.has(MethodInfo::paths) || paths == 0 || paths >= bins, "the ", method.name,
          " method has no paths for bins to share");

  Statistics& statistics = state.statistics;
  support::forget_stages(statistics);
  statistics.blocked_cells = 0;
  statistics.path_bins = detail::share_paths(bins, paths, [&] {
    std::vector<double> samples;
    for (Opacity const& bin : kappa) {
      std::vector<double> const of_bin = state.driver->sample(bin);
      samples.insert(samples.end(), of_bin.begin(), of_bin.end());
    }
    return samples;
  });
  for (int bin = 0; bin < bins; ++bin) {
    if (statistics.path_bins[bin] == bin) {
      state.driver->solve(kappa[bin], tau[bin]);
      for (int const follower : detail::followers_of(bin, statistics.path_bins)) {
        state.driver->integrate(kappa[follower], tau[follower]);
      }
    }
  }
  state.has_paths = method.has(MethodInfo::paths);
}

template <class Real>
GridView<int const, 1> MeshSolver<Real>::successors()
{
  state_->require_paths();
  return state_->driver->successors();
}

template <class Real>
void MeshSolver<Real>::find_roles(MeshField<std::uint8_t> const& roles)
{
  state_->driver->find_roles(roles);
}

template <class Real>
Statistics const& MeshSolver<Real>::statistics() const
{
  return state_->statistics;
}

template class MeshSolver<float>;
template class MeshSolver<double>;

} // namespace moda

// The arrays of a tree solver, and the order of its stages.
#pragma once

#include <moda/core/statistics.hpp>
#include <moda/tree/build/bisection.hpp>
#include <moda/tree/shortest/method.hpp>
#include <moda/tree/stages/leaf_front.hpp>
#include <moda/tree/stages/shell_search.hpp>

#include <array>
#include <optional>

namespace moda::detail {

template <class Real>
class TreeDriver {
public:
  using Values = ParticleView<Real const>;

  TreeDriver(ExecutionSpace const& space, Options const& options);

  void build(Particles<Real> const& particles);
  void solve(Values const& kappa, ParticleView<Real> const& tau);
  void integrate(Values const& kappa, ParticleView<Real> const& tau);
  void solve_bins(GridView<Real const, 2> const& kappa, GridView<Real, 2> const& tau, int paths);
  void estimate_density(Values const& masses, ParticleView<Real> const& density);

  std::vector<std::array<double, 3>> path(Index particle) const;
  TreePaths<Real> paths() const;

  Statistics statistics;

private:
  void make_room();
  void require_fields(Values const& values, char const* name,
                      ParticleView<Real> const& result) const;
  void take_opacity(Values const& kappa);
  void solve_moda();
  void store_depths(ParticleView<Real> const& tau);

  ExecutionSpace space_;
  Options options_;
  bool has_tree_ = false, has_way_out_ = false, has_paths_ = false;

  Bisection<Real> bisection_;
  GraphStorage graph_storage_;
  LeafChains<Real> chains_;
  LeafSearch<Real> search_;
  LeafFront front_;
  /// With the method `shortest`, this takes over once the leaves and their surface are known.
  std::optional<ShortestOnParticles<Real>> shortest_;

  // These follow the order of the tree's particles.
  Array<Real> mean_weights_, kappa_;
  Array<std::uint8_t> escapes_;
  Array<OpenSides> open_sides_;
  Array<TreeStep<Real>> particle_steps_;
};

} // namespace moda::detail

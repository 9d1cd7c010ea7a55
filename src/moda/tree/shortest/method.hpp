// The arrays of the method `shortest` on particles, and the order of its stages.
#pragma once

#include <moda/tree/shortest/particle_chains.hpp>
#include <moda/tree/shortest/particle_exits.hpp>

namespace moda::detail {

template <class Real>
class ShortestOnParticles {
public:
  ShortestOnParticles(ExecutionSpace const& space, Real tau_boundary, bool paper);

  /// Builds the graph on a tree whose surface is known. The later calls read the opacities from
  /// `kappa`, in the tree's order.
  void build(Tree<Real> const& tree, LeafGraph const& touching, Array<std::uint8_t> const& escapes,
             Array<OpenSides> const& sides, Array<Real> const& kappa);

  /// Whether any particle is masked, or can step out.
  bool has_way_out() const;

  /// Finds and keeps the paths.
  void find_paths();

  /// Sums the depths along the kept paths.
  void integrate();

  /// Gives the caller those depths, and returns the number that overflow.
  Index store_depths(ParticleView<Real> const& tau) const;

  /// Each particle is a leaf of its own in these.
  TreePaths<Real> paths() const;

private:
  ExecutionSpace space_;
  ParticleChains<Real> chains_;
  Array<ExitCandidate<Real>> exit_candidates_;
  Front front_;
  /// The numbers 0, 1, 2 and so on.
  Array<int> starts_;
};

} // namespace moda::detail

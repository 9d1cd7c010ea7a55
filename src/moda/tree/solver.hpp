#pragma once

#include <moda/core/options.hpp>
#include <moda/core/statistics.hpp>
#include <moda/tree/particles.hpp>

#include <array>
#include <memory>
#include <vector>

namespace moda {
namespace detail {
template <class Real>
class TreeDriver;
} // namespace detail

/// Optical depths of particles, by the MODA algorithm on the leaves of a tree.
///
/// All work goes to the execution-space instance given here, and is complete when a call returns.
/// Bad options, lengths or values throw InputError; `tau` then holds nothing of use.
template <class Real>
class TreeSolver {
  static_assert(std::is_same_v<Real, float> || std::is_same_v<Real, double>);

public:
  using Values = ParticleView<Real const>;
  using Result = ParticleView<Real>;
  /// The first index is one of up to 1024 energy bins, and the second is the particle.
  using OpacityBins = GridView<Real const, 2>;
  using DepthBins = GridView<Real, 2>;

  explicit TreeSolver(ExecutionSpace const& space, Options const& options = {});
  TreeSolver(TreeSolver&& other) noexcept;
  TreeSolver& operator=(TreeSolver&& other) noexcept;
  ~TreeSolver();

  /// Builds the tree, finds the paths for `kappa`, keeps both, and integrates. It allocates only
  /// when the tree outgrows every earlier one.
  void solve(Particles<Real> const& particles, Values const& kappa, Result const& tau);

  /// Builds and keeps the tree alone. The particles are not needed afterwards.
  void build(Particles<Real> const& particles);

  /// Finds and keeps the paths for `kappa` on the kept tree, and integrates along them.
  void solve(Values const& kappa, Result const& tau);

  /// Integrates another opacity along the kept paths.
  void integrate(Values const& kappa, Result const& tau);

  /// On the kept tree, finds paths for `paths` representative bins, or for all if it is 0, and
  /// integrates each other bin along those of the most similar one.
  void solve_bins(OpacityBins const& kappa, DepthBins const& tau, int paths = 0);

  /// Sums a smoothing kernel over about 64 neighbours in the kept tree. In a plane the result is
  /// mass over area.
  void estimate_density(Values const& masses, Result const& density);

  /// The particle's position, and then the centre of each leaf on its kept path. With the
  /// method `shortest`, those leaves are single particles. The path starts inside a periodic box,
  /// and goes on beyond a face that it crosses.
  std::vector<std::array<double, 3>> path(Index particle) const;

  TreePaths<Real> paths() const;

  Statistics const& statistics() const;

private:
  std::unique_ptr<detail::TreeDriver<Real>> stages_;
};

} // namespace moda

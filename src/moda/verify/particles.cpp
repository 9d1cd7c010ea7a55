// Tests the caller's arguments and the leaves, and hands them to the checks in detail/.
#include <moda/verify/particles.hpp>

#include <moda/verify/detail/steps_out.hpp>
#include <moda/verify/detail/steps_to_leaves.hpp>
#include <moda/verify/detail/tree_sums.hpp>

namespace moda::verify {
namespace {

using detail::CheckedTree;
using detail::FaultCounts;
using detail::PathsFor;

template <class Real>
bool leaves_hold_each_particle_once(CheckedTree<Real> const& tree)
{
  int const particles = tree.particle_count();
  if (tree.start_of(0) != 0 || tree.start_of(tree.leaf_count()) != particles) {
    return false;
  }
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    if (tree.start_of(leaf + 1) < tree.start_of(leaf)) {
      return false;
    }
  }
  std::vector<bool> seen(particles);
  for (int place = 0; place < particles; ++place) {
    int const particle = tree.particle_at(place);
    if (particle < 0 || particle >= particles || seen[particle]) {
      return false;
    }
    seen[particle] = true;
  }
  return true;
}

template <class Real>
bool no_leaf_is_empty(CheckedTree<Real> const& tree)
{
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    if (tree.count_in(leaf) == 0) {
      return false;
    }
  }
  return true;
}

/// Checks the lengths of the steps against the particles' positions.
template <class Real>
void check_steps(CheckedTree<Real> const& tree, Options const& options, PathsFor paths_for,
                 FaultCounts& faults)
{
  // A large leaf would let its particles leap to the surface.
  Index const most_in_leaf = Index{options.leaf_size} * 4 / 3;
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    bool const coincide = tree.diagonal_of(leaf) < tree.least_distance();
    faults.expect(tree.count_in(leaf) <= most_in_leaf || coincide,
                  "a leaf holds more particles than leaf_size allows");
  }
  auto boxes = detail::BoxFinder<Real>(tree).find();
  faults.expect(boxes.has_value(), "no bisection of the particles gives these leaves");
  if (!boxes) {
    return;
  }
  detail::LeafNeighbours<Real> const neighbours(tree, std::move(*boxes));
  detail::StepsToLeaves<Real> const to_leaves(tree, neighbours, options, paths_for, faults);
  detail::StepsOut<Real> const out(tree, neighbours, faults);
  tree.for_each_leaf("moda::verify::step_lengths", [&](int leaf) {
    to_leaves(leaf);
    out(leaf);
  });
}

template <class Real>
Faults check_tree(ExecutionSpace const& space, Particles<Real> const& particles,
                  Options const& options, ParticleView<Real const> const& kappa,
                  ParticleView<Real const> const& tau, TreePaths<Real> const& paths,
                  PathsFor paths_for)
{
  std::size_t const count = particles.positions.extent(0);
  support::require(kappa.size() == count && tau.size() == count, "there are ", count,
                   " particles, but kappa has ", kappa.size(), " values and tau has ", tau.size());
  support::require(paths.order.size() == count && paths.particle_steps.size() == count &&
                       paths.starts.size() > paths.leaf_steps.size(),
                   "the paths are not those of a tree of ", count, " particles");
  if (count == 0) {
    return {};
  }
  space.fence();
  CheckedTree<Real> tree(space, particles, kappa, paths);

  // Each part relies on what the one before it has shown.
  FaultCounts faults;
  if (faults.expect(leaves_hold_each_particle_once(tree),
                    "a particle is not in exactly one leaf") &&
      faults.expect(no_leaf_is_empty(tree), "a leaf is empty")) {
    tree.measure_leaves();
    check_steps(tree, options, paths_for, faults);
    detail::TreeSums<Real>(tree, options.tau_boundary, faults).check(detail::HostList<Real>(tau));
  }
  return faults.list();
}

} // namespace

template <class Real>
ParticleChecker<Real>::ParticleChecker(ExecutionSpace const& space,
                                       Particles<Real> const& particles, Options const& options)
    : space_(space), particles_(particles), options_(options)
{
  validate(options);
  std::size_t const count = particles.positions.extent(0);
  std::size_t const axes = particles.positions.extent(1);
  support::require(axes == 2 || axes == 3, "positions need 2 or 3 axes, not ", axes);
  auto const require_length = [&](std::size_t length, char const* name) {
    support::require(length == 0 || length == count, name, " has ", length,
                     " values, but there are ", count, " particles");
  };
  require_length(particles.escape_mask.size(), "the escape mask");
  require_length(particles.smoothing_lengths.size(), "the smoothing length");
}

template <class Real>
Faults ParticleChecker<Real>::check_chains(Values const& kappa, Values const& tau,
                                           TreePaths<Real> const& paths) const
{
  return check_tree(space_, particles_, options_, kappa, tau, paths, PathsFor::any_opacity);
}

template <class Real>
Faults ParticleChecker<Real>::check_own_chains(Values const& kappa, Values const& tau,
                                               TreePaths<Real> const& paths) const
{
  return check_tree(space_, particles_, options_, kappa, tau, paths, PathsFor::this_opacity);
}

template class ParticleChecker<float>;
template class ParticleChecker<double>;

} // namespace moda::verify

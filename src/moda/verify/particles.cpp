// Tests the caller's arguments and the leaves, and hands them to the checks in detail/.
#include <moda/verify/particles.hpp>

#include <moda/support/periodic_axes.hpp>
#include <moda/verify/detail/steps_between_particles.hpp>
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

/// Each part relies on what the one before it has shown.
template <class Real>
bool has_proper_leaves(CheckedTree<Real> const& tree, FaultCounts& faults)
{
  return faults.expect(leaves_hold_each_particle_once(tree),
                       "a particle is not in exactly one leaf") &&
         faults.expect(no_leaf_is_empty(tree), "a leaf is empty");
}

/// Finds the neighbours of the leaves, if a bisection to this size gives them.
template <class Real>
std::optional<detail::LeafNeighbours<Real>> check_bisection(CheckedTree<Real> const& tree,
                                                            int leaf_size, FaultCounts& faults)
{
  // A large leaf would let its particles leap to the surface.
  Index const most_in_leaf = Index{leaf_size} * 4 / 3;
  for (int leaf = 0; leaf < tree.leaf_count(); ++leaf) {
    bool const coincide = tree.diagonal_of(leaf) < tree.least_distance();
    faults.expect(tree.count_in(leaf) <= most_in_leaf || coincide,
                  "a leaf holds more particles than leaf_size allows");
  }
  auto boxes = detail::BoxFinder<Real>(tree).find();
  if (!faults.expect(boxes.has_value(), "no bisection of the particles gives these leaves")) {
    return std::nullopt;
  }
  return detail::LeafNeighbours<Real>(tree, std::move(boxes).value());
}

template <class Real>
void check_paths_of_leaves(CheckedTree<Real>& tree, Options const& options, PathsFor paths_for,
                           detail::HostList<Real> const& tau, FaultCounts& faults)
{
  tree.measure_leaves();
  if (auto const neighbours = check_bisection(tree, options.leaf_size, faults)) {
    detail::StepsToLeaves<Real> const to_leaves(tree, *neighbours, options, paths_for, faults);
    detail::StepsOut<Real> const out(tree, *neighbours, faults);
    tree.for_each_leaf("moda::verify::step_lengths", [&](int leaf) {
      to_leaves(leaf);
      out(leaf);
    });
  }
  detail::TreeSums<Real>(tree, options.tau_boundary, faults).check(tau);
}

/// Whether each particle is a leaf of its own, and takes that leaf's step.
template <class Real>
bool joins_particles(CheckedTree<Real> const& paths)
{
  if (paths.leaf_count() != paths.particle_count()) {
    return false;
  }
  for (int place = 0; place < paths.particle_count(); ++place) {
    TreeStep<Real> const a = paths.step_of_leaf(place);
    TreeStep<Real> const b = paths.step_of_particle(place);
    if (a.leaf != b.leaf || a.own_length != b.own_length || a.next_length != b.next_length) {
      return false;
    }
  }
  return true;
}

/// `paths` has a leaf for each particle, and `tree` has the leaves of the tree itself.
template <class Real>
void check_paths_of_particles(CheckedTree<Real> const& paths, CheckedTree<Real>& tree,
                              Options const& options, PathsFor paths_for,
                              detail::HostList<Real> const& tau, FaultCounts& faults)
{
  if (!faults.expect(joins_particles(paths), "the paths do not go from particle to particle") ||
      !has_proper_leaves(tree, faults)) {
    return;
  }
  detail::TreeSums<Real> sums(paths, options.tau_boundary, faults);
  sums.check(tau);
  tree.measure_leaves();
  auto const neighbours = check_bisection(tree, Options::leaf_size_of_shortest, faults);
  if (!neighbours) {
    return;
  }
  detail::StepsBetweenParticles<Real> const steps(tree, *neighbours, options, paths_for, faults);
  tree.for_each_leaf("moda::verify::step_lengths", [&](int leaf) { steps.check_steps_from(leaf); });
  if (paths_for == PathsFor::any_opacity || !faults.list().empty()) {
    return;
  }
  // To try every step of every particle would take longer than the solve.
  constexpr int sampled_leaves = 400;
  int const stride = std::max(tree.leaf_count() / sampled_leaves, 1);
  tree.for_each_leaf("moda::verify::cheapest_steps", [&](int leaf) {
    if (leaf % stride == 0) {
      steps.check_that_none_is_cheaper(leaf, [&](int place) { return sums.depth_of(place); });
    }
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
                       paths.starts.size() > paths.leaf_steps.size() &&
                       paths.tree_starts.size() > 0 && paths.tree_starts.size() <= count + 1,
                   "the paths are not those of a tree of ", count, " particles");
  if (count == 0) {
    return {};
  }
  space.fence();
  CheckedTree<Real> by_paths(space, particles, kappa, paths);
  FaultCounts faults;
  if (!has_proper_leaves(by_paths, faults)) {
    return faults.list();
  }
  detail::HostList<Real> const depths(tau);
  if (options.method == Method::shortest) {
    // No check reads the steps of these leaves, but their number tells that of the leaves.
    auto const leaves = Kokkos::make_pair(std::size_t{0}, paths.tree_starts.size() - 1);
    CheckedTree<Real> by_tree(space, particles, kappa,
                              {paths.order, paths.tree_starts,
                               Kokkos::subview(paths.particle_steps, leaves),
                               paths.particle_steps});
    check_paths_of_particles(by_paths, by_tree, options, paths_for, depths, faults);
  } else {
    check_paths_of_leaves(by_paths, options, paths_for, depths, faults);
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
  support::require_periodic_axes(particles.periodic, axes);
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

#include <moda/tree/shortest/method.hpp>

namespace moda::detail {
namespace {

void count_up(ExecutionSpace const& space, Array<int> const& numbers)
{
  counted::parallel_for(
      "moda::tree::count_up", Range(space, 0, numbers.size()),
      KOKKOS_LAMBDA(Index n) { numbers(n) = static_cast<int>(n); });
}

} // namespace

template <class Real>
ShortestOnParticles<Real>::ShortestOnParticles(ExecutionSpace const& space, Real tau_boundary,
                                               bool paper)
    : space_(space)
{
  chains_.tau_boundary = tau_boundary;
  chains_.paper = paper;
}

template <class Real>
void ShortestOnParticles<Real>::build(Tree<Real> const& tree, LeafGraph const& touching,
                                      Array<std::uint8_t> const& escapes,
                                      Array<OpenSides> const& sides, Array<Real> const& kappa)
{
  ParticleGraph<Real>& graph = chains_.graph;
  graph.tree = tree;
  graph.touching = touching;
  graph.escapes = escapes;
  connect_particles(space_, graph);
  find_particle_exits(space_, graph, sides, exit_candidates_);

  chains_.kappa = kappa;
  make_room(space_, chains_);
  if (front_.next().node_limit() < tree.particle_count) {
    front_ = Front(space_, static_cast<Index>(chains_.tau.size()));
  }
  reserve(space_, starts_, "moda::tree::particle_starts", tree.particle_count + 1);
  count_up(space_, starts_);
}

template <class Real>
bool ShortestOnParticles<Real>::has_way_out() const
{
  return count_ways_out(space_, chains_.graph) != 0;
}

template <class Real>
void ShortestOnParticles<Real>::find_paths()
{
  take_cheapest_steps(space_, chains_, front_);
}

template <class Real>
void ShortestOnParticles<Real>::integrate()
{
  integrate_chains(space_, chains_, front_);
}

template <class Real>
Index ShortestOnParticles<Real>::store_depths(ParticleView<Real> const& tau) const
{
  return scatter_depths(space_, chains_, tau);
}

template <class Real>
TreePaths<Real> ShortestOnParticles<Real>::paths() const
{
  Tree<Real> const& tree = chains_.graph.tree;
  auto const steps = head(chains_.steps, tree.particle_count);
  return {head(tree.order, tree.particle_count), head(starts_, tree.particle_count + 1), steps,
          steps, head(tree.starts, tree.leaf_count + 1)};
}

template class ShortestOnParticles<float>;
template class ShortestOnParticles<double>;

} // namespace moda::detail

#include <moda/tree/stages/particle_steps.hpp>

#include <moda/support/lanes.hpp>
#include <moda/support/tuning.hpp>
#include <moda/tree/build/packets.hpp>

namespace moda::detail {
namespace {

/// The particles of a leaf share its neighbours, so a CPU takes W of them in one SIMD register. On
/// a device W is 1.
template <class Real, int W>
struct ChooseParticleSteps {
  using L = Lanes<Real, W>;
  using Reals = typename L::Reals;
  using Integers = typename L::Integers;

  LeafChains<Real> chains;
  Array<std::uint8_t> escapes;
  Array<Real> kappa;
  Array<TreeStep<Real>> steps;

  MODA_FLATTEN KOKKOS_FUNCTION void operator()(Index index) const
  {
    auto const leaf = static_cast<int>(index);
    int const end = chains.tree.starts(leaf + 1);
    for (int first = chains.tree.starts(leaf); first < end; first += W) {
      Integers const targets = cheapest_leaves(leaf, first, end - 1);
      for (int i = first; i < min(first + W, end); ++i) {
        if (escapes(i) != 0) {
          steps(i) = chains.step_out(0);
        } else if (chains.paper) {
          steps(i) = {leaf, 0, 0};
        } else {
          steps(i) = step_of(i, leaf, static_cast<int>(L::lane(targets, i - first)));
        }
      }
    }
  }

  /// The leaf through which each of the particles from the place `first` on has its least depth.
  /// The lanes past `last` repeat that particle.
  KOKKOS_FORCEINLINE_FUNCTION Integers cheapest_leaves(int leaf, int first, int last) const
  {
    auto const& tree = chains.tree;
    auto const member = [&](int i) -> auto const& { return tree.members(min(first + i, last)); };
    Vec<Reals> const position{L::each([&](int i) { return member(i).position.x; }),
                              L::each([&](int i) { return member(i).position.y; }),
                              L::each([&](int i) { return member(i).position.z; })};
    Reals const own_kappa = L::each([&](int i) { return kappa(min(first + i, last)); });

    Reals least = L::all(infinity<Real>);
    Integers best = Integers{} + leaf;
    auto const consider = [&](int other) {
      if (!any(chains.tau(other) < least)) { // No step costs less than nothing.
        return;
      }
      Vec<Reals> const centre = Packet<Real>::all(tree.leaves(other).centre);
      Reals const length = square_root(tree.faces.squared_distance(centre, position));
      Reals const depth =
          chains.depth_through(other, chains.lengths_of(leaf, other, length, own_kappa), own_kappa);
      best = depth < least ? Integers{} + other : best;
      least = min(depth, least);
    };
    consider(leaf);
    for_each_neighbour(chains.graph, leaf, consider);
    return best;
  }

  /// The step to `target`, unless the leaf's own exit is cheaper.
  KOKKOS_FORCEINLINE_FUNCTION TreeStep<Real> step_of(int place, int leaf, int target) const
  {
    auto const& tree = chains.tree;
    Vec<Real> const position = tree.members(place).position;
    Real const length = norm(tree.faces.offset(tree.leaves(target).centre, position));
    Real const own = kappa(place);
    TreeStep<Real> const step = chains.step(leaf, target, length, own);
    Exit<Real> const exit = chains.exits(leaf);
    if (!exit.exists() || squared(exit.outward) == 0) {
      return step;
    }
    Real const ahead = dot(position - tree.leaves(leaf).centre, exit.outward);
    TreeStep<Real> const out = chains.step_out(max(exit.distance - ahead, Real{0}));
    return chains.depth_by(out, own) <= chains.depth_by(step, own) ? out : step;
  }
};

} // namespace

template <class Real>
void choose_particle_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                           Array<std::uint8_t> const& escapes, Array<Real> const& kappa,
                           Array<TreeStep<Real>> const& steps)
{
  counted::parallel_for("moda::tree::choose_particle_steps", chains.tree.all_leaves(space),
                        ChooseParticleSteps<Real, lane_width<Real>>{chains, escapes, kappa, steps});
}

template <class Real>
Index take_particle_steps(ExecutionSpace const& space, LeafChains<Real> const& chains,
                          Array<TreeStep<Real>> const& steps, Array<Real> const& kappa,
                          ParticleView<Real> const& tau)
{
  Index overflows = 0;
  counted::parallel_reduce(
      "moda::tree::take_particle_steps", chains.tree.all_particles(space),
      KOKKOS_LAMBDA(Index place, Index & sum) {
        Real const depth = chains.depth_by(steps(place), kappa(place));
        tau(chains.tree.order(place)) = depth;
        sum += depth < infinity<Real> ? 0 : 1;
      },
      overflows);
  return overflows;
}

template void choose_particle_steps(ExecutionSpace const&, LeafChains<float> const&,
                                    Array<std::uint8_t> const&, Array<float> const&,
                                    Array<TreeStep<float>> const&);
template void choose_particle_steps(ExecutionSpace const&, LeafChains<double> const&,
                                    Array<std::uint8_t> const&, Array<double> const&,
                                    Array<TreeStep<double>> const&);
template Index take_particle_steps(ExecutionSpace const&, LeafChains<float> const&,
                                   Array<TreeStep<float>> const&, Array<float> const&,
                                   ParticleView<float> const&);
template Index take_particle_steps(ExecutionSpace const&, LeafChains<double> const&,
                                   Array<TreeStep<double>> const&, Array<double> const&,
                                   ParticleView<double> const&);

} // namespace moda::detail

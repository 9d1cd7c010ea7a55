// The least-cost paths from particle to particle, and the optical depth along them.
//
// This is the repair of a grid, with the steps of the particle graph: Bellman-Ford relaxation
// lowers labels, each particle takes its cheapest step, and chain integration sums the depths.
#pragma once

#include <moda/front/front.hpp>
#include <moda/tree/shortest/walls.hpp>

namespace moda::detail {

template <class Real>
struct ParticleChains {
  /// The `leaf` of a step is here the place of the particle that it leads to.
  using Step = TreeStep<Real>;

  ParticleGraph<Real> graph;
  Walls<Real> walls;
  // These follow the order of the tree's particles.
  Array<Real> kappa;
  /// It holds labels during the relaxation, and then depths.
  Array<Real> tau;
  Array<Step> steps;
  /// The particles that step to one particle form a linked list, which ends with `nobody`.
  Array<int> first_predecessor, next_predecessor;
  Real tau_boundary = 0;
  bool paper = false;

  static constexpr int nobody = -1;

  /// The step over `offset` between two particles, whose leaves have the given reaches.
  ///
  /// Each end stands for half of the way, but for no more than its reach. The other end takes over
  /// what is left, as far as its own reach goes, and the rest is a void.
  KOKKOS_FORCEINLINE_FUNCTION Step step(int from, int to, Vec<Real> offset, Real own_reach,
                                        Real next_reach) const
  {
    Real const length = norm(offset);
    Real const own = min(max(length / 2, length - next_reach), own_reach);
    Real const next = min(max(length / 2, length - own_reach), next_reach);
    Real factor = static_cast<Real>(graph.tree.frame.unit);
    if (!paper) {
      // Opacity mostly falls exponentially, so its middle value is the geometric mean of the ends.
      // The first factor turns the trapezoid rule into Simpson's with that value. A very high
      // contrast is a discontinuity, for which the second goes back to the trapezoid.
      Real const g = geometric_over_arithmetic(kappa(from), kappa(to));
      factor *= max((1 + 2 * g) / 3, 1 - g);
    }
    return {to, factor * own, factor * next};
  }

  template <class AnyFaces>
  KOKKOS_FORCEINLINE_FUNCTION bool is_barred(AnyFaces const& faces, int from, int to) const
  {
    return walls.bars(faces, graph, kappa, from, to);
  }

  /// The step out of a particle that is masked, or has an exit.
  KOKKOS_FORCEINLINE_FUNCTION Step step_out(int from) const
  {
    Real const length = graph.escapes(from) != 0 ? 0 : graph.exits(from);
    return {Step::out, length * static_cast<Real>(graph.tree.frame.unit), 0};
  }

  /// Eq. (9): the depth at the end of a step, plus its own.
  KOKKOS_FORCEINLINE_FUNCTION Real depth_by(int from, Step const& way) const
  {
    if (way.leaf == Step::out) {
      return tau_boundary + way.own_length * kappa(from);
    }
    return relaxed_load(tau(way.leaf)) +
           (way.own_length * kappa(from) + way.next_length * kappa(way.leaf));
  }
};

/// Makes room for the particles of the graph.
template <class Real>
void make_room(ExecutionSpace const& space, ParticleChains<Real>& chains);

/// Points each particle along its least-cost path.
template <class Real>
void take_cheapest_steps(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                         Front& front);

/// Sums the depths along the steps. A particle without a finite one is left infinite.
template <class Real>
void integrate_chains(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                      Front& front);

/// Gives the caller the depths, and returns the number of those that overflow.
template <class Real>
Index scatter_depths(ExecutionSpace const& space, ParticleChains<Real> const& chains,
                     ParticleView<Real> const& tau);

} // namespace moda::detail

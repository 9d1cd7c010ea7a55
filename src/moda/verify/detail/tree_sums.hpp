// The check that every chain of leaves escapes, and that each depth is the sum along its chain.
#pragma once

#include <moda/verify/detail/checked_tree.hpp>
#include <moda/verify/detail/fault_counts.hpp>

namespace moda::verify::detail {

template <class Real>
class TreeSums {
public:
  TreeSums(CheckedTree<Real> const& tree, double tau_boundary, FaultCounts& faults)
      : tree_(tree), tau_boundary_(tau_boundary), faults_(faults), depths_(tree.leaf_count())
  {
  }

  void check(HostList<Real> const& tau)
  {
    if (faults_.expect(sum_along_chains(), "a chain never escapes")) {
      tree_.for_each_leaf("moda::verify::particle_sums", [&](int leaf) {
        for (int place = tree_.start_of(leaf); place < tree_.start_of(leaf + 1); ++place) {
          check_particle(place, tau[tree_.particle_at(place)]);
        }
      });
    }
  }

  /// After the check, the range in which the solver's depth or label for a leaf must lie.
  Interval depth_of(int leaf) const
  {
    SummedDepth const& depth = depths_[leaf];
    return {depth.tau - depth.tolerance(), depth.tau + depth.tolerance()};
  }

private:
  using Step = TreeStep<Real>;

  static constexpr double epsilon = CheckedTree<Real>::epsilon;
  static constexpr double smallest = CheckedTree<Real>::smallest;

  /// A depth that was summed in double precision, and the errors that the solver's may hold.
  struct SummedDepth {
    double tau = 0;
    double roundings = 0;
    double underflow = 0;

    double tolerance() const { return roundings * epsilon * tau + underflow; }
  };

  /// Adds a length times an opacity that is the mean over so many particles.
  static SummedDepth plus_term(SummedDepth depth, double length, double kappa, int particles)
  {
    // The product and the sum each round. They may also underflow, in the solver or here, as may
    // the length and each particle's share of the mean.
    constexpr int roundings_of_term = 2;
    depth.tau += length * kappa;
    depth.roundings += roundings_of_term;
    depth.underflow += 2 * smallest * (particles * length + roundings_of_term) + smallest * kappa;
    return depth;
  }

  /// The depth at the start of a step whose end has been summed.
  SummedDepth depth_by(Step const& step, double kappa, int particles) const
  {
    SummedDepth at_end{tau_boundary_, 2, smallest};
    if (tree_.is_leaf(step.leaf)) {
      at_end = plus_term(depths_[step.leaf], step.next_length, tree_.mean_kappa(step.leaf),
                         tree_.count_in(step.leaf));
      // The leaf's mean opacity rounds once for each of its particles.
      at_end.roundings += tree_.count_in(step.leaf);
    } else {
      faults_.expect(step.leaf == Step::out, "a step leads to no leaf");
    }
    return plus_term(at_end, step.own_length, kappa, particles);
  }

  /// Walks from each leaf to the outside or to a leaf that is summed, and sums on the way back.
  /// Returns false if a walk meets itself.
  bool sum_along_chains()
  {
    enum class State : std::uint8_t { unvisited, on_the_walk, summed };
    std::vector<State> states(tree_.leaf_count(), State::unvisited);
    std::vector<int> walk;
    for (int first = 0; first < tree_.leaf_count(); ++first) {
      int leaf = first;
      while (tree_.is_leaf(leaf) && states[leaf] == State::unvisited) {
        states[leaf] = State::on_the_walk;
        walk.push_back(leaf);
        leaf = tree_.step_of_leaf(leaf).leaf;
      }
      if (tree_.is_leaf(leaf) && states[leaf] == State::on_the_walk) {
        return false;
      }
      for (; !walk.empty(); walk.pop_back()) {
        int const last = walk.back();
        depths_[last] =
            depth_by(tree_.step_of_leaf(last), tree_.mean_kappa(last), tree_.count_in(last));
        states[last] = State::summed;
      }
    }
    return true;
  }

  void check_particle(int place, double found) const
  {
    SummedDepth const expected = depth_by(tree_.step_of_particle(place), tree_.kappa(place), 1);
    // A thread may have flushed a denormal tau_boundary to zero.
    bool const reaches_boundary = std::max(found, smallest) >= static_cast<Real>(tau_boundary_);
    if (faults_.expect(std::isfinite(found) && found >= 0 && reaches_boundary,
                       "tau is not finite, or is below tau_boundary")) {
      faults_.expect(std::abs(found - expected.tau) <= expected.tolerance(),
                     "tau is not the sum along its chain");
    }
  }

  CheckedTree<Real> const& tree_;
  double tau_boundary_;
  FaultCounts& faults_;
  std::vector<SummedDepth> depths_;
};

} // namespace moda::verify::detail

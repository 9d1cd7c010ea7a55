#include "particles/verification.hpp"

#include "problems/position.hpp"

#include <map>

namespace miniapp {
namespace {

struct CheckedLeaf {
  Position centre{};
  double kappa = 0, tau = 0;
  /// How many roundings its depth may hold; 0 until it is known, and -1 while it is on the walk.
  double roundings = 0;
};

template <class Real>
struct Checker {
  using Step = moda::TreeStep<Real>;

  template <class T>
  using List = decltype(on_host(Array<T const>()));

  decltype(on_host(Positions<Real>())) positions;
  List<Real> kappa, tau;
  List<int> order, starts;
  List<Step> leaf_steps, particle_steps;
  double boundary;

  std::vector<CheckedLeaf> leaves{};
  std::map<std::string, Index> counts{};

  bool expect(bool holds, char const* fault)
  {
    if (!holds) {
      ++counts[fault];
    }
    return holds;
  }

  Position position(int particle) const
  {
    return {positions(particle, 0), positions(particle, 1),
            positions.extent(1) > 2 ? positions(particle, 2) : Real{0}};
  }

  bool gather_leaves()
  {
    std::vector<bool> seen(tau.size());
    leaves.resize(leaf_steps.size());
    for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
      double const share = 1.0 / (starts(leaf + 1) - starts(leaf));
      for (int place = starts(leaf); place < starts(leaf + 1); ++place) {
        seen.at(order(place)) = true;
        leaves[leaf].centre = leaves[leaf].centre + share * position(order(place));
        leaves[leaf].kappa += share * kappa(order(place));
      }
    }
    return expect(starts(leaves.size()) == tau.extent_int(0) &&
                      std::count(seen.begin(), seen.end(), false) == 0,
                  "a particle is not in exactly one leaf");
  }

  bool leads_to_leaf(Step const& step) const
  {
    return step.leaf >= 0 && step.leaf < static_cast<int>(leaves.size());
  }

  /// What `step` makes of a start with this place and opacity.
  CheckedLeaf after(Step const& step, Position from, double own_kappa)
  {
    expect(step.own_length >= 0 && step.next_length >= 0, "a step has no length");
    if (!leads_to_leaf(step)) {
      expect(step.leaf == Step::out, "a step leads to no leaf");
      return {from, own_kappa, boundary + step.own_length * own_kappa, 4};
    }
    CheckedLeaf const& next = leaves[step.leaf];
    double const slack =
        8 * std::numeric_limits<Real>::epsilon() * (norm(from) + norm(next.centre));
    expect(step.own_length + step.next_length <= 1.001 * norm(next.centre - from) + slack,
           "a step is longer than the way between its ends");
    return {from, own_kappa, next.tau + step.own_length * own_kappa + step.next_length * next.kappa,
            next.roundings + 4 + starts(step.leaf + 1) - starts(step.leaf)};
  }

  bool follow_chains()
  {
    std::vector<int> walk;
    for (int start = 0; start < static_cast<int>(leaves.size()); ++start) {
      Step step{start, 0, 0};
      for (; leads_to_leaf(step) && leaves[step.leaf].roundings == 0;
           step = leaf_steps(step.leaf)) {
        leaves[step.leaf].roundings = -1;
        walk.push_back(step.leaf);
      }
      if (!expect(!leads_to_leaf(step) || leaves[step.leaf].roundings > 0,
                  "a chain never escapes")) {
        return false;
      }
      for (; !walk.empty(); walk.pop_back()) {
        CheckedLeaf& leaf = leaves[walk.back()];
        leaf = after(leaf_steps(walk.back()), leaf.centre, leaf.kappa);
      }
    }
    return true;
  }

  void check_depths()
  {
    for (std::size_t place = 0; place < tau.size(); ++place) {
      int const particle = order(place);
      CheckedLeaf const exact = after(particle_steps(place), position(particle), kappa(particle));
      // An opacity that underflows in a leaf's mean loses up to the least number for each length.
      double const tolerance = exact.roundings * (std::numeric_limits<Real>::epsilon() * exact.tau +
                                                  1e8 * std::numeric_limits<Real>::min());
      if (expect(std::isfinite(tau(particle)) && tau(particle) >= static_cast<Real>(boundary),
                 "tau is not finite, or is below tau_boundary")) {
        expect(std::abs(tau(particle) - exact.tau) <= tolerance,
               "tau is not the sum along its chain");
      }
    }
  }
};

} // namespace

template <class Real>
Faults check_particles(Positions<Real> const& positions, Array<Real> const& kappa,
                       Array<Real> const& tau, moda::TreePaths<Real> const& paths,
                       double tau_boundary)
{
  Checker<Real> checker{on_host(positions),
                        on_host(kappa),
                        on_host(tau),
                        on_host(paths.order),
                        on_host(paths.starts),
                        on_host(paths.leaf_steps),
                        on_host(paths.particle_steps),
                        tau_boundary};
  if (checker.gather_leaves() && checker.follow_chains()) {
    checker.check_depths();
  }
  Faults faults;
  for (auto const& [fault, count] : checker.counts) {
    faults.push_back(concat(fault, " (", count, count == 1 ? " time)" : " times)"));
  }
  return faults;
}

template Faults check_particles(Positions<float> const&, Array<float> const&, Array<float> const&,
                                moda::TreePaths<float> const&, double);
template Faults check_particles(Positions<double> const&, Array<double> const&,
                                Array<double> const&, moda::TreePaths<double> const&, double);

} // namespace miniapp

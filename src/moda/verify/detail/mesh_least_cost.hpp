// The check that no path from a leaf is cheaper than the one that was found.
//
// By Bellman's principle, that holds if no single step would lower a depth. But the solver ranks
// paths by labels, which it rounds up at every leaf. So a cheaper step is a fault only if it gains
// more than the labels can have lost on the path that it starts, and that path is followed.
#pragma once

#include <moda/verify/detail/checked_mesh.hpp>
#include <moda/verify/detail/loop_watch.hpp>

namespace moda::verify::detail::mesh {

template <class Real>
class CheaperPaths {
public:
  CheaperPaths(CheckedMesh<Real> const& mesh, Values<Real> const& kappa, Values<Real> const& tau)
      : mesh_(mesh), kappa_(kappa), tau_(tau),
        loss_on_any_chain_(steps_per_cell_across * cells_across(mesh) * loss_per_step)
  {
  }

  /// The cheapest of the steps to a lower depth. If `end` is given, it is the cheapest of all steps
  /// to the cell with that number.
  std::optional<Step> cheapest_step(OwnCell const& leaf, std::optional<Index> end = {}) const
  {
    std::optional<Step> cheapest;
    double least = support::infinity<double>;
    auto const offer = [&](Step const& step) {
      if (!end && tau_(step.end) >= tau_(leaf)) {
        return;
      }
      double const depth = tau_(step.end) + mesh_.cost(kappa_, leaf, step).high;
      if (depth < least) {
        least = depth;
        cheapest = step;
      }
    };
    if (end) {
      mesh_.for_each_step_to(leaf, *end, offer);
    } else {
      mesh_.for_each_step(leaf, offer);
    }
    return cheapest;
  }

  /// Whether the solver must have preferred the path that takes the cheapest step from a leaf, and
  /// then goes on by `next_step(leaf)`.
  template <class NextStep>
  bool beat(OwnCell leaf, NextStep const& next_step) const
  {
    double const depth = tau_(leaf);
    double const to_beat = depth * (1 - cost_error) - mesh_.underflow();
    double label_so_far = 0;
    std::optional<Step> step = cheapest_step(leaf);
    for (Index steps = 0; step && steps < longest_walk; ++steps) {
      label_so_far += mesh_.cost(kappa_, leaf, *step).high + loss_per_step * depth;
      leaf = step->end;
      double const rest = tau_(leaf);
      if (label_so_far + rest >= to_beat) {
        return false;
      }
      if (mesh_.escapes(leaf.number) || label_so_far + rest * (1 + loss_on_any_chain_) < to_beat) {
        return true;
      }
      step = next_step(leaf);
    }
    return false;
  }

private:
  /// A label gains up to one unit in the last place by the rounding up, and a half by its sum. The
  /// depth may lose another half.
  static constexpr double loss_per_step = 2 * std::numeric_limits<Real>::epsilon();
  /// The solver may measure a step from one end for the label, and from the other for the depth.
  /// The two chords differ by up to 64 roundings of the radius, which can be 2^29 cells.
  static constexpr double cost_error = 64 * double_epsilon / 2 * 0x1p29;
  /// As on a grid, a chain that is not followed is taken to have no more steps than this.
  static constexpr double steps_per_cell_across = 50;

  /// A bound on the cells that lines along the three axes pass, on all levels together.
  static double cells_across(Leaves const& leaves)
  {
    std::map<std::pair<int, int>, double> in_blocks;
    for (Block const& block : leaves.blocks().all()) {
      for (int axis = 0; axis < 3; ++axis) {
        in_blocks[{block.level, axis}] += along(block.own.size, axis);
      }
    }
    double sum = 0;
    for (auto const& [key, cells] : in_blocks) {
      auto const [level, axis] = key;
      sum += std::min<double>(cells, leaves.axes()[axis].cells_on(level));
    }
    return sum;
  }

  CheckedMesh<Real> const& mesh_;
  Values<Real> const& kappa_;
  Values<Real> const& tau_;
  double loss_on_any_chain_;
};

template <class Real>
Faults check_least_cost(CheckedMesh<Real> const& mesh, Values<Real> const& kappa,
                        Values<Real> const& tau)
{
  CheaperPaths<Real> const paths(mesh, kappa, tau);
  auto const downhill = [&](OwnCell const& leaf) { return paths.cheapest_step(leaf); };
  std::vector<OwnCell> const sampled = mesh.sample();
  Count improvable{0};
  mesh.blocks().in_parallel("moda::verify::least_cost", sampled.size(), [&](Index n) {
    if (paths.beat(sampled[n], downhill)) {
      ++improvable;
    }
  });

  Faults faults;
  add_fault(faults, "another step would give a lower tau", improvable);
  return faults;
}

} // namespace moda::verify::detail::mesh

// The check that the depths on a mesh are sums along chains of successors, and that every chain
// escapes.
#pragma once

#include <moda/verify/detail/checked_mesh.hpp>
#include <moda/verify/detail/loop_watch.hpp>

namespace moda::verify::detail::mesh {

/// One bit for each own cell, which any host thread may set.
class CellBits {
public:
  explicit CellBits(Index cells) : words_(cells / word_bits + 1) {}

  void set(Index cell) { words_[cell / word_bits] |= bit_of(cell); }
  bool has(Index cell) const { return (words_[cell / word_bits] & bit_of(cell)) != 0; }

private:
  static constexpr int word_bits = 64;
  static std::uint64_t bit_of(Index cell) { return std::uint64_t{1} << (cell % word_bits); }

  std::vector<std::atomic<std::uint64_t>> words_;
};

/// Counts the leaves whose chain runs into a loop before it reaches an escape leaf or a `cleared`
/// one. It clears the others, so that no stretch is walked twice.
inline Index count_loop_leaves(Leaves const& leaves, HostList<int> const& successors,
                               CellBits& cleared)
{
  Count on_loops{0};
  leaves.blocks().for_each_cell("moda::verify::loops", [&](OwnCell const& start) {
    auto const is_open = [&](int cell) { return leaves.is_interior(cell) && !cleared.has(cell); };
    LoopWatch watch;
    for (auto cell = static_cast<int>(start.number); is_open(cell); cell = successors[cell]) {
      if (watch.has_seen(cell)) {
        ++on_loops;
        return;
      }
    }
    for (auto cell = static_cast<int>(start.number); is_open(cell); cell = successors[cell]) {
      cleared.set(cell);
    }
  });
  return on_loops;
}

template <class Real>
Faults check_chains(CheckedMesh<Real> const& mesh, Values<Real> const& kappa,
                    Values<Real> const& tau, HostList<int> const& successors)
{
  // The solver rounds the length, twice in the sum of the opacities, the product, and the depth.
  // Each counts a whole epsilon, which covers the same rounding here.
  constexpr double rounding = 5 * std::numeric_limits<Real>::epsilon();
  double const underflow = mesh.underflow();

  Count out_of_reach{0};
  Count wrong_sums{0};
  // No step may lead to a larger depth. So one along which the depth falls is on no loop.
  CellBits falls(mesh.blocks().cell_count());
  mesh.blocks().for_each_cell("moda::verify::sums", [&](OwnCell const& cell) {
    int const successor = successors[static_cast<int>(cell.number)];
    if (!mesh.is_interior(cell.number)) {
      if (successor != (mesh.escapes(cell.number) ? cell.number : -1)) {
        ++out_of_reach;
      }
      return;
    }
    double const depth = tau(cell);
    std::optional<double> next_depth;
    bool is_a_sum = false;
    mesh.for_each_step_to(cell, successor, [&](Step const& step) {
      double const next = tau(step.end);
      Interval const cost = mesh.cost(kappa, cell, step);
      Interval const sum = widened({next + cost.low, next + cost.high}, rounding, underflow);
      is_a_sum = is_a_sum || sum.holds(depth);
      next_depth = next;
    });
    if (!next_depth) {
      ++out_of_reach;
    } else if (!is_a_sum || std::max(depth, underflow) < *next_depth) {
      ++wrong_sums;
    } else if (depth > std::max(*next_depth, underflow)) {
      falls.set(cell.number);
    }
  });

  Faults faults;
  add_fault(faults, "the successor is not one that the method allows", out_of_reach);
  add_fault(faults, "tau is not its successor's plus the step", wrong_sums);
  // The walk would follow a wrong successor out of the Views.
  if (out_of_reach == 0) {
    add_fault(faults, "the chain never escapes", count_loop_leaves(mesh, successors, falls));
  }
  return faults;
}

} // namespace moda::verify::detail::mesh

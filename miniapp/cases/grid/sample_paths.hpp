// Chooses the few paths through a grid that its result keeps for pictures.
#pragma once

#include "cases/common/case.hpp"
#include "cases/grid/fields.hpp"
#include "cases/grid/layout.hpp"
#include "system/mpi/distributed.hpp"

namespace miniapp {

/// A picture shows the plane of the deepest cell. The paths start from that cell, and from random
/// ones that lie deep in its plane.
template <class Real>
std::vector<Cell> path_starts(Field<Real> const& field)
{
  constexpr std::uint64_t most_draws = 100000;
  auto const tau = on_host(field);
  Cell const size{tau.extent_int(0), tau.extent_int(1), tau.extent_int(2)};
  Cell const deepest =
      unflatten(size, std::max_element(tau.data(), tau.data() + tau.size()) - tau.data());

  std::vector<Cell> starts{deepest};
  for (std::uint64_t draw = 1; draw < most_draws && starts.size() < sample_path_count; ++draw) {
    Cell start = unflatten(size, static_cast<Index>(support::hash_bits(draw) % tau.size()));
    start.i = deepest.i;
    if (at(tau, start) >= at(tau, deepest) / 1000) {
      starts.push_back(start);
    }
  }
  return starts;
}

/// The centre of a cell of the solver's, whose last axis is x.
inline std::array<double, 3> centre_in_picture(GridLayout const& layout,
                                               std::array<Index, 3> const& cell)
{
  std::vector<int> const axes = layout.long_axes();
  std::array<double, 3> point{};
  for (std::size_t from_last = 0; from_last < axes.size(); ++from_last) {
    int const axis = axes[axes.size() - 1 - from_last];
    auto const index = static_cast<double>(cell[2 - from_last] + layout.ghosts(axis));
    point[from_last] = layout.corner[axis] + (index + 0.5) * layout.spacing[axis];
  }
  return point;
}

template <class Real>
std::vector<Path> sample_grid_paths(GridLayout const& layout, Field<Real> const& tau,
                                    AnyGridSolver<Real> const& solver)
{
  std::vector<Path> paths;
  for (Cell const start : path_starts(tau)) {
    Path& path = paths.emplace_back();
    for (auto const& cell : solver.path({start.i, start.j, start.k})) {
      path.push_back(centre_in_picture(layout, cell));
    }
  }
  return paths;
}

} // namespace miniapp

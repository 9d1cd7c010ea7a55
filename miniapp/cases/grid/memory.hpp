// Estimates the memory of a grid, to refuse one that is too large before anything is allocated.
#pragma once

#include "cases/common/read_field.hpp"
#include "cases/grid/input.hpp"
#include "system/device.hpp"

namespace miniapp {

/// The bytes that the solver keeps beside kappa and tau.
inline double solver_bytes(Request const& request, Description const& description,
                           std::array<Index, 3> const& extents)
{
  double const cells = count_of({extents[0], extents[1], extents[2]});
  double const rows = count_of({extents[0], extents[1]});
  double const field = cells * description.bytes_per_value();

  // The vector path keeps a successor and a few bits for each cell, and pads its rows.
  double bytes = 1.6 * cells + 48 * rows;
  if (description.implementation == Implementation::plain_stages) {
    // A state, a successor, the incoming steps, a bit, and two work lists with their flags.
    bytes = (6.4 + 2.0 * sizeof(Index) / support::tuning().nodes_per_list_entry) * cells;
  }
  if (request.method.method == moda::Method::eikonal) {
    bytes += field;
  }
  if (!request.periodic_axes.empty() && !description.is_shared_by(Decomposition::halo)) {
    bytes += 2 * field; // It solves copies that have a halo.
  }
  // Local rays have no successors, but they copy both fields into arrays with margins.
  if (request.method.rays == moda::Rays::local || request.method.rays == moda::Rays::local_shared) {
    // A margin is as wide as the longest step, and along the rows one SIMD register wider.
    constexpr Index margin = 2;
    constexpr Index widest_register = 16;
    Index const planes = extents[0] > 1 ? extents[0] + 2 * margin : 1;
    double const padded_cells =
        count_of({planes, extents[1] + 2 * margin, extents[2] + 2 * (margin + widest_register)});
    bytes += 2 * description.bytes_per_value() * padded_cells - cells;
  }
  return bytes;
}

/// The bytes that a grid of these extents needs, on all ranks together.
inline double grid_bytes(Request const& request, Description const& description,
                         std::array<Index, 3> const& extents, bool has_mask)
{
  double const cells = count_of({extents[0], extents[1], extents[2]});
  int fields = 2 * description.bins;
  if (description.bins > 1) {
    ++fields; // The checks solve each bin again, into a spare field.
  }
  double bytes =
      cells * fields * description.bytes_per_value() + solver_bytes(request, description, extents);
  if (has_mask) {
    bytes += cells;
  }
  if (description.is_shared_by(Decomposition::halo)) {
    bytes += cells; // The checks pass a flag for each cell from block to block.
  }
  if (description.is_shared_by(Decomposition::gather)) {
    bytes *= 3; // The fields are in their blocks, in the messages, and on the solver ranks.
  }
  return bytes;
}

/// `share_of_ranks` is the share of all ranks that use the same memory as this one.
inline void require_room_for_grid(Request const& request, Description const& description,
                                  GridInput const& input, double share_of_ranks)
{
  std::string const what = concat("a grid of ", join(input.layout.shape, " x "), " cells in ",
                                  name_of(precision_names, description.precision), " precision");
  std::array<Index, 3> const extents = input.layout.geometry().extents;
  // A solver rank holds more than its share, so the estimate is too low for its node or device.
  double const bytes = grid_bytes(request, description, extents, input.has_mask);
  require_room_for_views(share_of_ranks * bytes, what);
  Index const longest = *std::max_element(extents.begin(), extents.end());
  require(longest <= Index{1} << 29 && count_of({extents[0], extents[1]}) < 0x1p31, what,
          " is past the limits of 2^29 cells on an axis and 2^31 rows");
}

} // namespace miniapp

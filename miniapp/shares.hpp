// Which rank holds which cells, and which bins it solves.
#pragma once

#include "report.hpp"
#include "world.hpp"

#include <moda/mpi/block.hpp>

namespace miniapp {

using Block = moda::mpi::Block<3>;

/// Cuts a grid into blocks that are as near to cubes as the factors of `ranks` allow. Ranks from
/// there on get an empty one.
Block block_of(std::array<Index, 3> const& extents, int ranks, int rank);

/// The block of this rank. Solver ranks are dedicated, unless there are no others.
Block own_block(std::array<Index, 3> const& extents, Settings const& settings);

/// A solver rank's share of --paths.
int paths_for(int own_bins, Report const& report);

/// Gives every rank's report the representative of each bin, from those that this rank solved.
void share_path_bins(Report& report, int first_bin, std::vector<int> const& own);

} // namespace miniapp

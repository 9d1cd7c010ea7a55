// Cuts a grid, or a list of particles, into one block for each rank.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

using Block = moda::mpi::Block<3>;

/// One of `ranks` blocks that are as near to cubes as the prime factors of that number allow. Any
/// rank from there on gets an empty block.
Block block_of(std::array<Index, 3> const& extents, int ranks, int rank);

/// The number of ranks that hold a part of the input, which are the first ones. The solver ranks of
/// a gather hold none, unless there are no others.
int ranks_with_blocks(Request const& request, Description const& description);

/// The block of this rank.
Block own_block(std::array<Index, 3> const& extents, Request const& request,
                Description const& description);

/// A part of a dataset behind an axis of bins.
moda::io::Part with_bins(moda::io::Part part, Index first_bin, Index bins);

} // namespace miniapp

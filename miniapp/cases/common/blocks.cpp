// Splits the longest side again and again, which keeps the halos small.
#include "cases/common/blocks.hpp"

#include "system/mpi/world.hpp"

namespace miniapp {
namespace {

std::vector<int> falling_prime_factors(int number)
{
  std::vector<int> factors;
  for (int factor = 2; number > 1; ++factor) {
    for (; number % factor == 0; number /= factor) {
      factors.insert(factors.begin(), factor);
    }
  }
  return factors;
}

std::array<Index, 3> blocks_per_axis(std::array<Index, 3> const& extents, int ranks)
{
  std::array<Index, 3> blocks{1, 1, 1};
  for (int const factor : falling_prime_factors(ranks)) {
    // A block's side is extents / blocks. A tie cuts the slower axis, which leaves the rows long.
    int longest = 0;
    for (int axis = 1; axis < 3; ++axis) {
      if (extents[axis] * blocks[longest] > extents[longest] * blocks[axis]) {
        longest = axis;
      }
    }
    blocks[longest] *= factor;
  }
  return blocks;
}

} // namespace

Block block_of(std::array<Index, 3> const& extents, int ranks, int rank)
{
  if (rank >= ranks) {
    return {};
  }
  std::array<Index, 3> const blocks = blocks_per_axis(extents, ranks);
  std::array<Index, 3> const place{rank / (blocks[1] * blocks[2]), rank / blocks[2] % blocks[1],
                                   rank % blocks[2]};
  Block block;
  for (int axis = 0; axis < 3; ++axis) {
    Index const end = extents[axis] * (place[axis] + 1) / blocks[axis];
    block.first[axis] = extents[axis] * place[axis] / blocks[axis];
    block.extents[axis] = end - block.first[axis];
  }
  if (cells_of(block) == 0) {
    return {}; // An axis has more blocks than cells.
  }
  return block;
}

int ranks_with_blocks(Request const& request, Description const& description)
{
  int const ranks = World::all().size();
  if (description.is_shared_by(Decomposition::gather) && request.solver_ranks < ranks) {
    return ranks - request.solver_ranks;
  }
  return ranks;
}

Block own_block(std::array<Index, 3> const& extents, Request const& request,
                Description const& description)
{
  return block_of(extents, ranks_with_blocks(request, description), World::all().rank());
}

moda::io::Part with_bins(moda::io::Part part, Index first_bin, Index bins)
{
  part.first.insert(part.first.begin(), first_bin);
  part.extents.insert(part.extents.begin(), bins);
  return part;
}

} // namespace miniapp

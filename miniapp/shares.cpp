#include "shares.hpp"

#include <algorithm>

namespace miniapp {

Block block_of(std::array<Index, 3> const& extents, int ranks, int rank)
{
  if (rank >= ranks) {
    return {};
  }
  std::vector<int> factors;
  for (int factor = 2, rest = ranks; rest > 1; ++factor) {
    for (; rest % factor == 0; rest /= factor) {
      factors.insert(factors.begin(), factor);
    }
  }
  std::array<Index, 3> parts{1, 1, 1};
  for (int const factor : factors) {
    int longest = 0; // a tie cuts the slower axis, and leaves rows long
    for (int axis = 1; axis < 3; ++axis) {
      longest = extents[axis] * parts[longest] > extents[longest] * parts[axis] ? axis : longest;
    }
    parts[longest] *= factor;
  }
  Block block;
  Index rest = rank;
  for (int axis = 2; axis >= 0; rest /= parts[axis--]) {
    Index const part = rest % parts[axis];
    block.first[axis] = extents[axis] * part / parts[axis];
    block.extents[axis] = extents[axis] * (part + 1) / parts[axis] - block.first[axis];
  }
  return cells_of(block) != 0 ? block : Block{};
}

Block own_block(std::array<Index, 3> const& extents, Settings const& settings)
{
  World const world = World::all();
  bool const dedicated =
      settings.decomposition == Decomposition::gather && settings.solver_ranks < world.size();
  return block_of(extents, world.size() - (dedicated ? settings.solver_ranks : 0), world.rank());
}

int paths_for(int own_bins, Report const& report)
{
  return static_cast<int>((Index{report.settings.paths} * own_bins + report.bins - 1) /
                          report.bins);
}

void share_path_bins(Report& report, int first_bin, std::vector<int> const& own)
{
  report.path_bins.assign(report.bins, 0);
  for (std::size_t i = 0; i < own.size(); ++i) {
    report.path_bins[first_bin + i] = first_bin + own[i];
  }
  World::all().merge(report.path_bins.data(), report.bins, World::Merge::most);
}

} // namespace miniapp

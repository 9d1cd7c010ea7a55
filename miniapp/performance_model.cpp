#include "performance_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace miniapp {

namespace {

/// The leaves are few, so only the particles' arrays count.
double least_tree_traffic(Report const& report, std::string const& stage)
{
  double const value = report.bytes;
  double const member = 4 * value;
  double const step = 3 * value;
  return stage == "tree_build"       ? 6 * value + member * (1 + 4 * std::log2(report.leaves))
         : stage == "leaf_opacity"   ? 3 * value + 4
         : stage == "particle_steps" ? member + 2 * step + 3 * value + 5
                                     : 0;
}

} // namespace

double least_traffic(Report const& report, std::string const& stage)
{
  if (report.bins > 1) {
    return 0; // the model is that of one bin
  }
  if (report.leaves != 0) {
    return least_tree_traffic(report, stage);
  }
  double const value = report.bytes;
  auto const cells = static_cast<double>(report.cells);
  double const interior = 1 - static_cast<double>(report.escape_cells) / cells;
  double const blocked = static_cast<double>(report.blocked_cells) / cells;
  auto const axes =
      std::count_if(report.shape.begin(), report.shape.end(), [](Index n) { return n > 1; });
  double const directions = axes == 3 ? 98 : axes == 2 ? 16 : 2;
  double const integration = 4 * value + 2;
  std::map<std::string, double> const traffic{
      {"transparency", 2 * value},
      {"shell_bounds", interior * value},
      {"shell_search", interior * (value + 1)},
      {"chain_integration", (1 - interior) * value + interior * integration},
      {"repair", blocked * (6 * value + 1 + integration)},
      {"relaxation", interior * (6 * value + 1)},
      {"eikonal", value + interior * 13 * value},
      {"opacity_check", value},
      {"mark_opacity", 3 * value},
      {"ray_marching", directions * interior * 3 * value},
      {"shared_tails", directions * (value + interior * 2 * value)},
      {"store_depth", (1 + interior) * value},
      {"onto_grid", value}};
  auto const found = traffic.find(stage);
  return found != traffic.end() ? found->second : 0; // the spherical mesh fits in the cache
}

double share_of_bandwidth(Report const& report, double bytes, double seconds)
{
  return bytes == 0 ? 0 : bytes / seconds / (2 * report.bytes / report.pass_seconds);
}

} // namespace miniapp

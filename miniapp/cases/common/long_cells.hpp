// Tells the cells on which all paths of steps are poor.
#pragma once

#include <algorithm>
#include <vector>

namespace miniapp {

/// Takes the widths of a cell along the axes that have more than one.
inline bool is_long_cell(std::vector<double> const& widths)
{
  // The search changes its rules at the same ratio.
  constexpr double long_ratio = 4.04;
  auto const [narrowest, widest] = std::minmax_element(widths.begin(), widths.end());
  return !widths.empty() && *widest > long_ratio * *narrowest;
}

} // namespace miniapp

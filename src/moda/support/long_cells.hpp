// Tells the cells on which all paths of steps are poor. The search changes its rules for them, and
// the program warns of them.
#pragma once

#include <algorithm>
#include <vector>

namespace moda::support {

/// Cells are long if they are more than this many times as wide along one axis as along another.
/// Up to there the usual rules stay within a tenth of the depth. The margin keeps a ratio of 4 from
/// depending on rounding.
inline constexpr double long_cell_ratio = 4.04;

/// Takes the widths of a cell along the axes that have more than one.
inline bool is_long_cell(std::vector<double> const& widths)
{
  auto const [narrowest, widest] = std::minmax_element(widths.begin(), widths.end());
  return !widths.empty() && *widest > long_cell_ratio * *narrowest;
}

} // namespace moda::support

// Decides which component of the metric each name of --metric stands for.
#pragma once

#include "cases/common/mesh_layout.hpp"
#include "system/terminal.hpp"

namespace miniapp {

/// The variables in the order that the solver takes. Those of an absent axis are empty.
/// `knows_axes` says whether the file or the user has stated the coordinates.
std::vector<std::string> metric_variables(std::vector<std::string> const& names,
                                          MeshLayout const& layout, bool knows_axes,
                                          Warnings& warnings);

} // namespace miniapp

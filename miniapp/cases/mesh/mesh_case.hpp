// The case of a mesh: a grid that is uneven, curved or refined, or has a metric.
#pragma once

#include "cases/common/case.hpp"

namespace miniapp {

/// Whether the request means a mesh in its file, and not a uniform grid.
bool names_a_mesh(Request const& request);

/// All ranks call this together. The request must outlive the case.
std::unique_ptr<Case> load_mesh(Request const& request, Warnings& warnings);

} // namespace miniapp

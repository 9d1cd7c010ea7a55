// Chooses the box of a profile, so that its cells resolve the core and it holds what is opaque.
#pragma once

#include "cases/common/description.hpp"
#include "problems/profile.hpp"

namespace miniapp {

/// The half-width of the box. It warns if the depths in that box will be far too low.
double choose_half_box(Request const& request, Description const& description,
                       std::vector<ProfileRow> const& rows, Warnings& warnings);

} // namespace miniapp

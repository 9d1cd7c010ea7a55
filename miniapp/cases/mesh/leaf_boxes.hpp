// Cuts the leaves of a mesh into boxes.
#pragma once

#include "cases/common/leaf_box.hpp"
#include "cases/mesh/fields.hpp"

namespace miniapp {

/// All ranks call this together, and the first gets the boxes. `roles` is the whole flat field on
/// the solver ranks, and is empty on the others.
std::vector<LeafBox> find_leaf_boxes(MeshLayout const& layout, Array<std::uint8_t> const& roles);

} // namespace miniapp

// The corners of a mesh's leaves in Cartesian space, for a reader that knows no other coordinates.
#pragma once

#include "cases/common/leaf_box.hpp"
#include "cases/common/mesh_layout.hpp"

namespace miniapp {

/// The axes along which a picture of the mesh extends. The others are absent, and are drawn flat.
std::vector<int> drawn_axes(MeshLayout const& layout);

/// The one coordinate that a picture gives to an absent axis.
double flat_coordinate(MeshLayout const& layout, int axis);

/// The number of nodes that a box has on each drawn axis. A line is drawn as separate segments, so
/// each of its cells has two nodes of its own.
std::vector<Index> node_shape(MeshLayout const& layout, LeafBox const& box);

/// Whether nodes in single precision would keep the shape of every cell.
bool nodes_fit_floats(MeshLayout const& layout, std::vector<LeafBox> const& boxes);

/// The x, y and z of each node. The boxes follow one another, each in C order.
template <class Real>
std::vector<Real> nodes_of(MeshLayout const& layout, std::vector<LeafBox> const& boxes);

} // namespace miniapp

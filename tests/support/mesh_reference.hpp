// The least-cost paths on a mesh, from a map of its cells and Dijkstra's algorithm.
#pragma once

#include "support/mesh_scene.hpp"

namespace testing_support {

/// The depths by the steps of the scene's method, in flat space or with a metric of one factor. A
/// cell that is no leaf gets NaN.
std::vector<double> shortest_depths(MeshScene const& scene);

} // namespace testing_support

// Uniform matter whose surface is made of the faces of cells, and its exact depth.
#pragma once

#include "support/scene.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

namespace testing_support {

/// The depth along the straight way from a cell's centre to the nearest point of any escape cell.
inline double depth_to_nearest_face(Scene const& scene, Triple cell)
{
  double least = HUGE_VAL;
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const other = scene.cell(i);
    auto const gap = [&](int axis) {
      return std::max(double(std::abs(other[axis] - cell[axis])) - 0.5, 0.0) * scene.spacing[axis];
    };
    if (scene.escapes(other)) {
      least = std::min(least, std::hypot(gap(0), gap(1), gap(2)));
    }
  }
  return scene.options.tau_boundary + least * scene.kappa[scene.place(cell)];
}

/// A scene for the eikonal method, in which the cells from `low` to `high` are the only matter.
/// With `is_hole` they are the only escape cells.
inline Scene masked_box(Triple shape, Triple low, Triple high, bool is_hole = false)
{
  Scene scene(shape, [](Triple /*cell*/) { return 2; });
  scene.options.method = moda::Method::eikonal;
  scene.layer = {0, 0, 0};
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const c = scene.cell(i);
    bool is_inside = true;
    for (int axis = 0; axis < 3; ++axis) {
      is_inside = is_inside && c[axis] >= low[axis] && c[axis] <= high[axis];
    }
    scene.mask.push_back(is_inside == is_hole ? 1 : 0);
  }
  return scene;
}

inline Scene layered_box(Triple shape, Triple layer)
{
  Scene scene(shape, [](Triple /*cell*/) { return 2; });
  scene.options.method = moda::Method::eikonal;
  scene.layer = layer;
  return scene;
}

/// Boxes of every kind, by name. The long rows hold whole SIMD registers.
inline std::map<std::string, Scene> boxes()
{
  Scene mirrored = layered_box({6, 7, 8}, {1, 2, 1});
  mirrored.mirror = {true, false, true};
  Scene stretched = layered_box({7, 9, 24}, {1, 1, 1});
  stretched.spacing = {2, 1.5, 0.5};
  return {{"a layer of one cell", layered_box({7, 7, 7}, {1, 1, 1})},
          {"thick layers", layered_box({9, 9, 26}, {2, 1, 3})},
          {"a plane", layered_box({1, 8, 9}, {1, 1, 1})},
          {"one cell", layered_box({3, 3, 3}, {1, 1, 1})},
          {"mirrors", mirrored},
          {"stretched cells", stretched},
          {"a masked box", masked_box({8, 8, 40}, {2, 1, 9}, {6, 5, 27})},
          {"a slab", masked_box({5, 8, 9}, {2, 1, 1}, {2, 6, 7})},
          {"a slab of two cells", masked_box({6, 8, 9}, {2, 1, 1}, {3, 6, 7})},
          {"a rod", masked_box({5, 5, 24}, {2, 2, 2}, {2, 2, 20})},
          {"a hole", masked_box({8, 8, 40}, {2, 3, 9}, {5, 5, 27}, true)},
          {"a clear sheet", masked_box({7, 8, 9}, {3, 2, 2}, {3, 5, 6}, true)},
          {"a clear channel", masked_box({7, 7, 24}, {3, 3, 0}, {3, 3, 23}, true)},
          {"one escape cell", masked_box({7, 7, 7}, {3, 3, 3}, {3, 3, 3}, true)}};
}

} // namespace testing_support

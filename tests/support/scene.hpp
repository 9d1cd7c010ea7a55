// A grid problem in plain host arrays, which the solver and the references both take.
#pragma once

#include <moda/core/index.hpp>
#include <moda/core/options.hpp>

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace testing_support {

using moda::Index;
using Triple = std::array<Index, 3>;

inline Triple plus(Triple a, Triple b, Index times = 1)
{
  return {a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]};
}

struct Scene {
  Triple extents{};
  std::array<double, 3> spacing{1, 1, 1};
  std::array<bool, 3> mirror{}, mirror_high{}, periodic{};
  std::array<bool, 3> vertex_centred{};
  Triple layer{1, 1, 1};
  /// In C order. The mask may be empty.
  std::vector<double> kappa;
  std::vector<std::uint8_t> mask;
  moda::Options options;

  Scene(Triple shape, std::function<double(Triple)> const& opacity);

  Index size() const { return extents[0] * extents[1] * extents[2]; }
  /// A cell may lie any number of periods beyond a periodic face, here and below.
  Index place(Triple cell) const;
  Triple cell(Index i) const
  {
    return {i / extents[2] / extents[1], i / extents[2] % extents[1], i % extents[2]};
  }
  bool contains(Triple cell) const;
  bool escapes(Triple cell) const;
  /// The distance from the middle of the box.
  double radius(Triple cell) const;
};

/// Draws the shape, spacing, boundaries, options and kind of field from the seed.
Scene random_scene(unsigned seed);

/// The references sum in another order than the library, so the two may break an exact tie
/// differently. This makes the spacings and the opacities irregular enough to leave none.
void remove_ties(Scene& scene);

/// A smooth 3D field with two peaks, which is large enough for the vector path to prune its shells.
Scene smooth_scene(unsigned seed);

struct Solution {
  std::vector<double> tau;
  std::vector<Triple> steps;
  Index blocked_cells = 0;
};

/// Runs the library on Views in C order.
template <class Real>
Solution solve(Scene const& scene);

} // namespace testing_support

// Particles in periodic boxes.
#pragma once

#include "support/cloud.hpp"

namespace testing_support {

/// A box from the origin to `sides`, with the opacity 1 and one particle in each unit cube. Each
/// lies up to `jitter` from the centre of its cube. An axis with a side of 1 is absent.
inline Cloud filled_box(std::array<int, 3> const& sides, std::vector<int> const& periodic_axes,
                        double jitter = 0.25)
{
  std::mt19937 random(1);
  Cloud cloud;
  for (int n = 0; n < sides[0] * sides[1] * sides[2]; ++n) {
    std::array const cube{n / sides[2] / sides[1], n / sides[2] % sides[1], n % sides[2]};
    Point position{};
    for (int axis = 0; axis < 3; ++axis) {
      double const shift = jitter * (static_cast<double>(random()) / 0x1p31 - 1);
      position[axis] = sides[axis] > 1 ? cube[axis] + 0.5 + shift : 0;
    }
    cloud.add(position, 1);
  }
  for (int const axis : periodic_axes) {
    cloud.periodic[axis] = {0, static_cast<double>(sides[axis])};
  }
  cloud.options.tau_boundary = 0;
  return cloud;
}

/// The shifts to the images in the box itself, which comes first, and in those around it.
inline std::vector<Point> image_shifts(Cloud const& cloud)
{
  std::vector<Point> shifts{{}};
  for (int axis = 0; axis < 3; ++axis) {
    if (auto const& periodic = cloud.periodic[axis]) {
      for (Point shift : std::vector(shifts)) {
        for (double const sign : {-1, 1}) {
          shift[axis] = sign * periodic->length;
          shifts.push_back(shift);
        }
      }
    }
  }
  return shifts;
}

/// Makes some axes of a `random_cloud` periodic. A period may be far shorter than the cloud, which
/// then wraps many times, or so long that it leaves a void. One particle is masked wherever
/// there might be no other way out.
inline Cloud random_periodic_cloud(unsigned seed)
{
  std::mt19937 random(seed + 1000);
  Cloud cloud = random_cloud(seed);
  double const lengths[] = {0.03, 0.3, 0.7, 1.3, 2.1, 3.7};
  auto const axes = 1 + random() % 7;
  for (int axis = 0; axis < 3; ++axis) {
    if ((axes >> axis & 1U) != 0) {
      double const low = static_cast<double>(random()) / 0x1p31 - 1.5;
      cloud.periodic[axis] = {low, lengths[random() % 6]};
    }
  }
  if ((cloud.periodic[0] && cloud.periodic[2]) || cloud.size() < 20) {
    cloud.mask.assign(cloud.size(), 0);
    cloud.mask[0] = 1;
  }
  return cloud;
}

} // namespace testing_support

// Estimates the memory of a set of particles, before anything is allocated.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

/// The bytes of a tree solver with these options.
inline double tree_bytes(Description const& description, moda::Options const& options,
                         Index particles)
{
  // It takes about 14 values for each particle and 100 for each leaf. The paths of `shortest` take
  // 7 more for each particle.
  double values_per_particle = 14 + 100.0 / leaf_size_of(options);
  if (options.method == moda::Method::shortest) {
    values_per_particle += 7;
  }
  return static_cast<double>(particles) * values_per_particle * description.bytes_per_value();
}

/// The bytes that so many `ranks` need together, of which one builds the tree.
inline double particle_bytes(Description const& description, Index particles, int ranks)
{
  // Each rank holds a position, a smoothing length, and kappa and tau for each bin.
  double const values_per_particle = (4.0 + 2 * description.bins) * ranks;
  return static_cast<double>(particles) * values_per_particle * description.bytes_per_value() +
         tree_bytes(description, description.options, particles);
}

} // namespace miniapp

// Estimates the memory of a set of particles, before anything is allocated.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

/// The bytes of a tree solver with these options.
inline double tree_bytes(Description const& description, moda::Options const& options,
                         Index particles)
{
  // These were measured on particles of equal mass. The terms that do not grow with the precision
  // are indices and flags.
  double const value = description.bytes_per_value();
  double const per_leaf = 95 * value + 300;
  double per_particle = 12 * value + 6 + per_leaf / leaf_size_of(options);
  if (options.method == moda::Method::shortest) {
    per_particle += 5 * value + 34;
  }
  return static_cast<double>(particles) * per_particle;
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

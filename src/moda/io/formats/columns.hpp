// What the readers of all formats share: the usual names of columns, and the list of kept
// particles.
#pragma once

#include <moda/io/snapshot.hpp>

#include <algorithm>
#include <numeric>

namespace moda::io::formats {

/// What simulation codes call each key. The first name that a file has is taken.
inline std::map<std::string, std::vector<std::string>> usual_names()
{
  return {{"xyz", {"Coordinates", "xyz", "positions"}},
          {"x", {"x"}},
          {"y", {"y"}},
          {"z", {"z"}},
          {"h", {"h", "SmoothingLength", "SmoothingLengths", "hsml"}},
          {"m", {"m", "Masses", "mass", "Mass"}},
          {"rho", {"rho", "Density", "Densities", "density"}},
          {"kappa", {"kappa", "opacity"}},
          {"ye", {"ye", "Ye"}}};
}

/// What a column is taken to hold where its file gives a factor without a dimension.
inline Dimension dimension_of(std::string const& key)
{
  if (key == "xyz" || key == "x" || key == "y" || key == "z" || key == "h") {
    return dimensions::length;
  }
  return key == "m" ? dimensions::mass : dimensions::density;
}

inline void keep_all(Snapshot& snapshot)
{
  snapshot.kept.resize(snapshot.size());
  std::iota(snapshot.kept.begin(), snapshot.kept.end(), Index{0});
}

/// Takes the particles for which `is_unwanted(index)` holds off the list of those that are kept.
template <class Predicate>
void drop_particles(Snapshot& snapshot, Predicate const& is_unwanted)
{
  std::vector<Index>& kept = snapshot.kept;
  kept.erase(std::remove_if(kept.begin(), kept.end(), is_unwanted), kept.end());
}

} // namespace moda::io::formats

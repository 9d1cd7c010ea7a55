// What the readers of all formats share: the usual names of columns, and the list of kept
// particles.
#pragma once

#include <moda/io/snapshot.hpp>
#include <moda/support/require.hpp>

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

/// Without a z the particles lie in a plane, which is wrong if the z only has an unusual name.
/// `names` are those of all columns of the file.
inline void warn_of_unused_z(std::string const& path, std::vector<std::string> const& names,
                             SnapshotRequest const& request, Snapshot& snapshot)
{
  bool const chose_axes = request.columns.count("x") != 0 || request.columns.count("xyz") != 0;
  if (snapshot.has("z") || chose_axes) {
    return;
  }
  for (std::string const& name : names) {
    if (name.find_first_of("zZ") != std::string::npos && name != "xyz") {
      snapshot.warnings.push_back(
          support::concat(path, " has no z, so its particles lie in a plane; if ", name,
                          " is their third coordinate, give --columns z=", name));
      return;
    }
  }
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

// What the readers of Carpet's grids and of its meshes share.
#pragma once

#include <moda/io/detail/metadata.hpp>

namespace moda::io::formats::carpet {

/// The group that describes the run.
inline constexpr char const* run_group = "/Parameters and Global Attributes";

/// The number behind a key such as " rl=" in a dataset's name.
std::optional<double> number_in(std::string const& name, std::string const& key);

/// Where the coordinate 0 lies, in cells from the low face of an axis whose first point is at
/// `origin`. It is NaN unless a plane of symmetry could lie there.
double mirror_plane(double origin, double delta, double ghost_points);

/// Says that the dataset lies on a patch that is not Cartesian, or is "".
std::string curved_patch(detail::Metadata const& metadata, std::string const& dataset);

} // namespace moda::io::formats::carpet

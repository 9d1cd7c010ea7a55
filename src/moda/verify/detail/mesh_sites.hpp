// Where a leaf lies in flat space, by its global Cartesian position.
#pragma once

#include <moda/verify/detail/mesh_leaves.hpp>
#include <moda/verify/detail/shell_points.hpp>

namespace moda::verify::detail::mesh {

inline constexpr double double_epsilon = std::numeric_limits<double>::epsilon();

struct Site {
  /// The leaf's centre and its widths in the coordinates, in the order of a vector's components.
  support::PerAxis<double> centre, widths;
  /// The length of one unit of each coordinate, and the Cartesian unit vector along it.
  support::PerAxis<double> scales{1, 1, 1};
  support::PerAxis<Vector> frame{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vector position;
  /// A bound on the length by which rounding can move the centre or a face. It matters because a
  /// fine cell may be far smaller than its distance from the origin.
  double blur;

  /// The components of a Cartesian vector in the leaf's frame.
  Vector in_frame(Vector v) const { return {dot(frame[0], v), dot(frame[1], v), dot(frame[2], v)}; }

  Vector from_frame(Vector v) const { return v.x * frame[0] + v.y * frame[1] + v.z * frame[2]; }
};

/// Sets the position, the frame and the scales from the centre.
inline void place_in_space(System system, Site& site)
{
  auto const [radius, phi, third] = site.centre;
  if (system == System::cartesian) {
    site.position = {site.centre[0], site.centre[1], site.centre[2]};
    return;
  }
  Vector const outward{std::cos(phi), std::sin(phi), 0};
  Vector const around{-outward.y, outward.x, 0};
  Vector const up{0, 0, 1};
  if (system == System::cylindrical) {
    site.frame = {outward, around, up};
    site.scales = {1, radius, 1};
    site.position = radius * outward + third * up;
    return;
  }
  double const sine = std::sin(third);
  double const cosine = std::cos(third);
  site.frame = {sine * outward + cosine * up, around, cosine * outward - sine * up};
  site.scales = {1, radius * sine, radius};
  site.position = radius * site.frame[0];
}

/// The site of a leaf, or of its image so many `turns` further along the periodic axes.
inline Site site_of(Leaves const& leaves, OwnCell const& leaf, Cell turns = {0, 0, 0})
{
  Axes const& axes = leaves.axes();
  Block const& block = leaves.blocks().all()[leaf.block];
  Site site{};
  // These bound the numbers from which each coordinate is worked out.
  support::PerAxis<double> sizes{};
  for (int component = 0; component < 3; ++component) {
    int const number = axes.axis_of(component);
    Axis const& axis = axes[number];
    int const index = along(leaf.index, number);
    std::vector<double> const& stated = *block.faces[number];
    int const in_block = index - along(block.own.first, number);
    double const low = stated.empty() ? axis.even_face(leaf.level, index) : stated[in_block];
    double const high =
        stated.empty() ? axis.even_face(leaf.level, index + 1) : stated[in_block + 1];
    // A full turn comes back to the same place, even if its faces are not quite 2 pi apart.
    double const shift = axis.is_full_turn ? 0 : along(turns, number) * axis.span();
    site.centre[component] = (low + high) / 2 + shift;
    if (axis.is_present()) {
      site.widths[component] = high - low;
      sizes[component] = std::abs(low) + std::abs(shift) + (high - low) * axis.parts_on(leaf.level);
    }
  }
  place_in_space(axes.system(), site);

  // A coordinate takes up to 8 roundings, in the solver and here. In curved coordinates, each of
  // the three components of a chord then takes up to 12 of the size of the radius in both.
  for (int component = 0; component < 3; ++component) {
    site.blur += 8 * double_epsilon * std::abs(site.scales[component]) * sizes[component];
  }
  if (axes.system() != System::cartesian) {
    site.blur += 12 * std::sqrt(3.0) * double_epsilon * site.centre[0];
  }
  return site;
}

} // namespace moda::verify::detail::mesh

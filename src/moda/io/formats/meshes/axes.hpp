// Relates the axes of a block in a file to the three of a geometry, and says what each measures.
#pragma once

#include <moda/io/formats/meshes/mesh_file.hpp>
#include <moda/support/coordinates.hpp>

namespace moda::io::formats {

using support::coordinates_text;
using support::is_angle;
using support::is_radius;
using support::name_of;

using Coordinates = std::array<Coordinate, 3>;

/// The systems of coordinates, in the order of axes that most codes store.
namespace systems {
inline constexpr Coordinates cartesian{Coordinate::z, Coordinate::y, Coordinate::x};
inline constexpr Coordinates polar{Coordinate::z, Coordinate::phi, Coordinate::cylindrical_radius};
inline constexpr Coordinates cylindrical{Coordinate::phi, Coordinate::z,
                                         Coordinate::cylindrical_radius};
inline constexpr Coordinates spherical{Coordinate::phi, Coordinate::theta, Coordinate::radius};
} // namespace systems

bool is_cartesian(std::vector<Coordinate> const& coordinates);

/// A file with fewer than three axes lacks the first ones of the geometry. One with more has spare
/// axes of one cell, of which the first are left out.
struct Axes {
  /// At most three axes of the shape may be longer than 1.
  explicit Axes(std::vector<Index> const& shape);

  /// For each axis of the file, that of the geometry, or -1.
  std::vector<int> in_geometry;
  /// The cells on each axis of the geometry.
  std::array<Index, 3> cells{1, 1, 1};

  /// The axes of the geometry that have more than one cell.
  std::vector<int> long_axes() const;

  /// Hands the values of a list to the axes of the geometry. The list has one for each axis of the
  /// file, one for each long axis, or one for them all. Any other list gives nothing.
  template <class T>
  std::optional<std::array<std::optional<T>, 3>> spread(std::vector<T> const& values) const
  {
    std::vector<int> const targets =
        values.size() == in_geometry.size() ? in_geometry : long_axes();
    bool const is_for_all = values.size() == 1;
    if (values.empty() || (!is_for_all && values.size() != targets.size())) {
      return std::nullopt;
    }
    std::array<std::optional<T>, 3> on_axes;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (targets[i] >= 0) {
        on_axes[targets[i]] = is_for_all ? values.front() : values[i];
      }
    }
    return on_axes;
  }
};

/// The coordinates that the request names, with those of the absent axes filled in. If it names
/// none, they are those that the file has `stated`. The mesh gets a warning if the two differ.
void set_coordinates(MeshFile const& source, Axes const& axes, Coordinates const& stated,
                     StoredMesh& mesh);

} // namespace moda::io::formats

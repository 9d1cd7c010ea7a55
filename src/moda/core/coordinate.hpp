#pragma once

namespace moda {

/// What an axis measures. The three axes of a mesh are x, y and z, or cylindrical_radius, phi and
/// z, or radius, theta and phi, in any order. Angles are in radians.
enum class Coordinate { x, y, z, cylindrical_radius, phi, radius, theta };

} // namespace moda

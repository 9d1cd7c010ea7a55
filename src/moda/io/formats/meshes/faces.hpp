// Makes the faces of cells what their writer meant, where the file has them only to rounding.
#pragma once

#include <moda/io/formats/meshes/axes.hpp>
#include <moda/support/elementary.hpp>

namespace moda::io::formats {

using support::pi;

/// How far the coordinates in a dataset may be off, as a fraction of the largest.
double rounding_of(Dataset const& coordinates);

/// The same as a distance, for these faces.
double rounding_in(std::vector<double> const& faces, double rounding);

std::vector<double> even_faces(double low, double high, Index cells);

/// Moves an end that is nearly 0, or nearly a multiple of a right angle, to there. A range of phi
/// that is nearly a full turn becomes one.
void snap_ends(std::vector<double>& faces, Coordinate coordinate, double rounding);

/// Snaps the ends, and makes faces that are even to rounding exactly so.
std::vector<double> tidied(std::vector<double> faces, Coordinate coordinate, double rounding);

/// The one cell of an absent axis: a full turn of phi, a thin band round the equator, or a unit of
/// length.
std::vector<double> absent_faces(Coordinate coordinate);

} // namespace moda::io::formats

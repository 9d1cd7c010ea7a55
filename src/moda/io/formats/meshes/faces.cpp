// The solver is fastest on cells that are exactly even, and knows a pole or a full turn by its
// value. Single precision gives neither.
#include <moda/io/formats/meshes/faces.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace moda::io::formats {
namespace {

/// People type pi into their parameter files with as few as five digits.
constexpr double typed_angle = 2e-5;

/// No face is snapped by more than this share of its cell, so that a small inner radius stays.
constexpr double most_of_a_cell = 0.01;

bool is_even(std::vector<double> const& faces, double rounding)
{
  auto const cells = static_cast<Index>(faces.size()) - 1;
  std::vector<double> const even = even_faces(faces.front(), faces.back(), cells);
  // Far from the origin, rounding could otherwise excuse faces that do not even increase.
  double const tolerance = std::min(rounding_in(faces, rounding), (even[1] - even[0]) / 4);
  return std::equal(faces.begin(), faces.end(), even.begin(),
                    [&](double a, double b) { return std::abs(a - b) <= tolerance; });
}

} // namespace

double rounding_of(Dataset const& coordinates)
{
  // The first allows for a few operations in single precision, and the second for 12 printed
  // digits.
  return coordinates.single_precision ? 4 * std::numeric_limits<float>::epsilon() : 1e-11;
}

double rounding_in(std::vector<double> const& faces, double rounding)
{
  return rounding * std::max(std::abs(faces.front()), std::abs(faces.back()));
}

std::vector<double> even_faces(double low, double high, Index cells)
{
  std::vector<double> faces(cells + 1, high);
  for (Index i = 0; i < cells; ++i) {
    faces[i] = low + (high - low) * static_cast<double>(i) / static_cast<double>(cells);
  }
  return faces;
}

void snap_ends(std::vector<double>& faces, Coordinate coordinate, double rounding)
{
  double const tolerance = is_angle(coordinate) ? typed_angle : rounding_in(faces, rounding);
  auto const snap = [&](double& end, double neighbour, double target) {
    if (std::abs(end - target) <= std::min(tolerance, most_of_a_cell * std::abs(end - neighbour))) {
      end = target;
    }
  };
  auto const nearest_mark = [&](double end) {
    constexpr double right_angle = pi / 2;
    return is_angle(coordinate) ? right_angle * std::round(end / right_angle) : 0;
  };
  double const last_but_one = faces[faces.size() - 2];
  snap(faces.front(), faces[1], nearest_mark(faces.front()));
  snap(faces.back(), last_but_one, nearest_mark(faces.back()));
  if (coordinate == Coordinate::phi) {
    snap(faces.back(), last_but_one, faces.front() + 2 * pi);
  }
}

std::vector<double> tidied(std::vector<double> faces, Coordinate coordinate, double rounding)
{
  bool const was_even = is_even(faces, rounding);
  snap_ends(faces, coordinate, rounding);
  if (was_even) {
    return even_faces(faces.front(), faces.back(), static_cast<Index>(faces.size()) - 1);
  }
  return faces;
}

std::vector<double> absent_faces(Coordinate coordinate)
{
  constexpr double half_band = 1e-3;
  if (coordinate == Coordinate::phi) {
    return {0, 2 * pi};
  }
  if (coordinate == Coordinate::theta) {
    return {pi / 2 - half_band, pi / 2 + half_band};
  }
  return {0, 1};
}

} // namespace moda::io::formats

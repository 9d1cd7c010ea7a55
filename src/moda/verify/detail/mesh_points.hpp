// Finds the cell at a point near a leaf, on a mesh whose shells are not those of a uniform grid.
//
// The solver rounds a point, so one that lies near a face may fall on either side of it.
#pragma once

#include <moda/verify/detail/mesh_metric.hpp>

namespace moda::verify::detail::mesh {

/// The cells in which a point may lie. They are a box, whose indices may pass a periodic face.
struct PointCells {
  enum class Answer { inside, outside, open };

  Answer answer = Answer::inside;
  support::Region box{{0, 0, 0}, {1, 1, 1}};

  bool operator==(PointCells const& other) const
  {
    return answer == other.answer && box.first == other.box.first && box.size == other.box.size;
  }
};

class PointFinder {
public:
  PointFinder(Axes const& axes, Located const& home) : axes_(axes), home_(home)
  {
    for (int component = 0; component < 3; ++component) {
      own_[component] = in_root_cells(axes[axes.axis_of(component)], home.site.centre[component]);
    }
  }

  /// `displacement` is in the leaf's frame, and `error` bounds the length of its error.
  PointCells cells_at(Vector displacement, double error) const
  {
    Coordinates point = coordinates_at(displacement, error + home_.site.blur);
    PointCells cells = cells_of(point);
    double const turn = point.values[1] - home_.site.centre[1];
    if (axes_.system() != System::cartesian && std::abs(turn) + point.errors[1] > support::pi) {
      // The solver may have gone round the other way.
      point.values[1] -= std::copysign(2 * support::pi, turn);
      if (!(cells_of(point) == cells)) {
        cells.answer = PointCells::Answer::open;
      }
    }
    return cells;
  }

private:
  struct Coordinates {
    support::PerAxis<double> values, errors;
  };

  /// The solver finds an angle in single precision, as the difference from the leaf's own. Its
  /// arctangent takes up to 16 roundings.
  static constexpr double angle_rounding = 8 * std::numeric_limits<float>::epsilon();

  PointCells cells_of(Coordinates const& point) const
  {
    PointCells cells;
    for (int component = 0; component < 3; ++component) {
      bool const is_present = axes_[axes_.axis_of(component)].is_present();
      if (is_present && cells.answer == PointCells::Answer::inside) {
        place_on_axis(component, point.values[component], point.errors[component], cells);
      }
    }
    return cells;
  }

  Coordinates coordinates_at(Vector displacement, double error) const
  {
    Site const& site = home_.site;
    Vector const point = site.position + site.from_frame(displacement);
    if (axes_.system() == System::cartesian) {
      return {{point.x, point.y, point.z}, {error, error, error}};
    }
    // The frame's second vector points round the axis.
    Vector const around = site.frame[1];
    double const turn = std::atan2(dot(point, around), point.x * around.y - point.y * around.x);
    double const from_axis = norm(point.with(2, 0));
    double const turn_error = angle_error(turn, error, from_axis);
    double const phi = site.centre[1] + turn;
    if (axes_.system() == System::cylindrical) {
      return {{from_axis, phi, point.z}, {error, turn_error, error}};
    }
    double const radius = norm(point);
    double const theta = std::atan2(from_axis, point.z);
    return {{radius, phi, theta},
            {error, turn_error, angle_error(theta - site.centre[2], error, radius)}};
  }

  /// The error of an angle toward a point at a distance, if the point has an error. The arcsine is
  /// at most pi / 2 times its argument.
  static double angle_error(double angle, double error, double distance)
  {
    if (error >= distance) {
      return support::infinity<double>;
    }
    return support::pi / 2 * error / distance + angle_rounding * std::abs(angle);
  }

  /// The root's cell that holds a coordinate, or else the nearest one.
  static int root_cell_at(Axis const& axis, double coordinate)
  {
    auto const inner = axis.faces.begin() + 1;
    return static_cast<int>(std::upper_bound(inner, axis.faces.end() - 1, coordinate) - inner);
  }

  static double in_root_cells(Axis const& axis, double coordinate)
  {
    int const root = root_cell_at(axis, coordinate);
    return root + (coordinate - axis.faces[root]) / axis.root_width(root);
  }

  /// Takes a coordinate across the periodic faces, or reflects it at the walls.
  static double image(Axis const& axis, double coordinate)
  {
    double low = axis.faces.front();
    double high = axis.faces.back();
    if (axis.ends.vertex_centred && !axis.ends.periodic) {
      low += axis.root_width(0) / 2;
      high -= axis.root_width(axis.root_cells() - 1) / 2;
    }
    if (coordinate >= low && coordinate <= high) {
      return coordinate;
    }
    if (axis.ends.periodic) {
      return (low + high) / 2 + std::remainder(coordinate - (low + high) / 2, high - low);
    }
    if (axis.ends.is_closed()) {
      return low + std::abs(std::remainder(coordinate - low, 2 * (high - low)));
    }
    if (coordinate < low) {
      return axis.ends.low_mirror ? 2 * low - coordinate : coordinate;
    }
    return axis.ends.high_mirror ? 2 * high - coordinate : coordinate;
  }

  /// Sets the cells along one axis, or else the answer.
  void place_on_axis(int component, double given, double error, PointCells& cells) const
  {
    int const number = axes_.axis_of(component);
    Axis const& axis = axes_[number];
    double const low = axis.faces.front();
    double const high = axis.faces.back();
    double const coordinate = image(axis, given);
    if (coordinate != given) {
      // An image takes up to 8 roundings, in the solver and here.
      error += 8 * double_epsilon * (std::abs(low) + std::abs(high) + std::abs(given));
    }
    if (coordinate + error < low || coordinate - error > high) {
      cells.answer = PointCells::Answer::outside;
      return;
    }

    // The error may reach into a neighbouring cell of the root, which may be narrower.
    int const root = root_cell_at(axis, coordinate);
    double const narrowest =
        std::min({axis.root_width(std::max(root - 1, 0)), axis.root_width(root),
                  axis.root_width(std::min(root + 1, axis.root_cells() - 1))});
    Site const& site = home_.site;
    int const level = home_.leaf.level;
    double const own_error = site.blur / std::abs(site.scales[component] * site.widths[component]);
    // Both places in root cells take up to 4 roundings, in the solver and here.
    double const rounding = 8 * double_epsilon * axis.cells_on(level);
    double const error_in_cells = error / narrowest * axis.parts_on(level) + own_error + rounding;
    bool const may_pass_face = (!axis.ends.low_mirror && coordinate - error <= low) ||
                               (!axis.ends.high_mirror && coordinate + error >= high);
    if (may_pass_face || !(error_in_cells < 0.5)) {
      cells.answer = PointCells::Answer::open;
      return;
    }

    double const from_own = in_root_cells(axis, coordinate) - own_[component];
    double const place = along(home_.leaf.index, number) + from_own * axis.parts_on(level);
    int const first = nearest_cell(axis, place - error_in_cells);
    int const last = nearest_cell(axis, place + error_in_cells);
    cells.box.first = cells.box.first + offset_along(number, first);
    cells.box.size = cells.box.size + offset_along(number, last - first);
  }

  int nearest_cell(Axis const& axis, double place) const
  {
    auto const index = static_cast<int>(std::floor(place + 0.5));
    // The last points of a periodic axis lie beyond the root's last face, and so before its first.
    if (axis.ends.periodic && axis.ends.vertex_centred) {
      return index;
    }
    return std::clamp(index, 0, axis.cells_on(home_.leaf.level) - 1);
  }

  Axes const& axes_;
  Located const& home_;
  /// The leaf's own centre, in root cells.
  support::PerAxis<double> own_{};
};

} // namespace moda::verify::detail::mesh

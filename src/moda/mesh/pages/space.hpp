// Where the cells of a mesh lie: their widths, the chords between them, and the cell at a point.
//
// A vector has its components in the orthonormal frame of one cell. They are the three axes of a
// Cartesian mesh, or R, phi and z, or r, phi and theta. All of this is in double precision, since a
// fine cell may be far smaller than its distance from the origin.
#pragma once

#include <moda/mesh/pages/metric.hpp>
#include <moda/mesh/pages/neighbours.hpp>
#include <moda/mesh/pages/outline.hpp>
#include <moda/support/elementary.hpp>

namespace moda::detail {

struct PageTable;

/// One cell along one axis. A strip is the 8 of them in a page, which other pages may share.
struct Interval {
  double centre, width;
  /// These are set if the coordinate is an angle.
  double sine, cosine;
};

/// A cell's intervals along the three components.
struct Site {
  Interval first, second, third;
};

/// One axis of the root grid.
struct RootAxis {
  Array<double> faces;
  /// The axis is divided into equal buckets. For each of their ends, this has the cell there.
  Array<int> cell_at_bucket;
  double buckets_per_length;
  /// The planes at which a point is reflected or comes round. They are the outermost faces, or the
  /// outermost points of a vertex-centred axis.
  double low, high;
  bool wall_below, wall_above, is_periodic;
  /// This is 1 on this axis of the kernels, or 0 on all if it is absent.
  Cell unit;

  /// The place of a coordinate in root cells from the first face. It is negative if the point lies
  /// beyond an open face.
  KOKKOS_FORCEINLINE_FUNCTION double in_cells(double coordinate) const
  {
    if (coordinate < low || coordinate > high) {
      coordinate = image(coordinate);
    }
    int const cells = faces.extent_int(0) - 1;
    if (!(coordinate >= faces(0) && coordinate <= faces(cells))) {
      return -1;
    }
    int const bucket = min(static_cast<int>((coordinate - faces(0)) * buckets_per_length),
                           cell_at_bucket.extent_int(0) - 2);
    int const cell = last_where(cell_at_bucket(bucket), cell_at_bucket(bucket + 1),
                                [&](int face) { return faces(face) <= coordinate; });
    return max(cell + (coordinate - faces(cell)) / (faces(cell + 1) - faces(cell)), 0.0);
  }

private:
  KOKKOS_FORCEINLINE_FUNCTION double image(double coordinate) const
  {
    double const length = high - low;
    double place = coordinate - low;
    if (is_periodic || (wall_below && wall_above)) {
      double const period = is_periodic ? length : 2 * length;
      place -= period * std::floor(place / period);
      return clamp(low + (place > length ? period - place : place), low, high);
    }
    if (wall_below && place < 0) {
      return low - place;
    }
    return wall_above && place > length ? high - (place - length) : coordinate;
  }
};

struct MeshSpace : Neighbours {
  CoordinateSystem system;
  Array<Interval> intervals;
  /// There is one for each component.
  RootAxis first_axis, second_axis, third_axis;
  /// The sine and the cosine of the period of phi.
  double period_sine, period_cosine;

  /// The site of a cell, or of its periodic image so many `turns` further on each axis.
  KOKKOS_FORCEINLINE_FUNCTION Site site_of(int cell, Cell turns = {0, 0, 0}) const
  {
    Page const& page = page_of(cell);
    Cell const in_page = index_in_page(cell & ((1 << page_shift) - 1));
    auto const along = [&](RootAxis const& axis, int component) {
      Interval interval = intervals(page.strips[component] + dot(axis.unit, in_page));
      if (int const turn = dot(axis.unit, turns); turn != 0) {
        interval = {interval.centre + turn * (axis.high - axis.low), interval.width,
                    interval.sine * period_cosine + interval.cosine * turn * period_sine,
                    interval.cosine * period_cosine - interval.sine * turn * period_sine};
      }
      return interval;
    };
    return {along(first_axis, 0), along(second_axis, 1), along(third_axis, 2)};
  }

  /// The length in flat space of one unit of each coordinate.
  KOKKOS_FORCEINLINE_FUNCTION Vector scale_factors(Site const& site) const
  {
    double const radius = site.first.centre;
    if (system == CoordinateSystem::spherical) {
      return {1, radius * site.third.sine, radius};
    }
    return {1, system == CoordinateSystem::cylindrical ? radius : 1, 1};
  }

  /// The widths of a cell in flat space. They are 0 along an absent axis.
  KOKKOS_FORCEINLINE_FUNCTION Vector widths(Site const& site) const
  {
    Vector const in_coordinates{site.first.width, site.second.width, site.third.width};
    return times_each(times_each(in_coordinates, scale_factors(site)), in_components({1, 1, 1}));
  }

  /// Puts an offset on the kernels' axes into the order of the components.
  KOKKOS_FORCEINLINE_FUNCTION Vector in_components(Cell offset) const
  {
    return Vec<int>{dot(first_axis.unit, offset), dot(second_axis.unit, offset),
                    dot(third_axis.unit, offset)}
        .as<double>();
  }

  /// The straight line in flat space from one cell to another, in the frame of the first.
  KOKKOS_FORCEINLINE_FUNCTION Vector chord(Site const& from, Site const& to) const
  {
    if (system == CoordinateSystem::cartesian) {
      return {to.first.centre - from.first.centre, to.second.centre - from.second.centre,
              to.third.centre - from.third.centre};
    }
    // These are of the difference in phi.
    double const sine = to.second.sine * from.second.cosine - to.second.cosine * from.second.sine;
    double const cosine = to.second.cosine * from.second.cosine + to.second.sine * from.second.sine;
    double const radius = to.first.centre;
    if (system == CoordinateSystem::cylindrical) {
      return {radius * cosine - from.first.centre, radius * sine,
              to.third.centre - from.third.centre};
    }
    // The end lies so far from the axis in the meridional plane of the start, and so high.
    double const outward = radius * to.third.sine * cosine;
    double const height = radius * to.third.cosine;
    return {outward * from.third.sine + height * from.third.cosine - from.first.centre,
            radius * to.third.sine * sine, outward * from.third.cosine - height * from.third.sine};
  }

  /// The coordinates of the point at a displacement from a cell.
  KOKKOS_FORCEINLINE_FUNCTION Vector point_at(Site const& site, Vector d) const
  {
    Vector const centre{site.first.centre, site.second.centre, site.third.centre};
    if (system == CoordinateSystem::cartesian) {
      return centre + d;
    }
    // Angles are found as differences from the cell's own, for which single precision will do.
    auto const angle = [scale = 1 / centre.x](double x, double y) {
      return double{angle_of(static_cast<float>(scale * x), static_cast<float>(scale * y))};
    };
    double const radial = centre.x + d.x;
    if (system == CoordinateSystem::cylindrical) {
      return {std::sqrt(radial * radial + d.y * d.y), centre.y + angle(radial, d.y),
              centre.z + d.z};
    }
    double const sine = site.third.sine;
    double const cosine = site.third.cosine;
    double const outward = radial * sine + d.z * cosine;
    double const height = radial * cosine - d.z * sine;
    double const from_axis = std::sqrt(outward * outward + d.y * d.y);
    return {std::sqrt(from_axis * from_axis + height * height), centre.y + angle(outward, d.y),
            centre.z +
                angle(height * cosine + from_axis * sine, from_axis * cosine - height * sine)};
  }
};

/// Finds the cells at points around one cell, on that cell's level.
class Locator {
public:
  KOKKOS_FORCEINLINE_FUNCTION Locator(MeshSpace const& space, int cell)
      : space_(space), place_(space.place_of(cell)), site_(space.site_of(cell)),
        last_(space.extents(place_.level) - Cell{1, 1, 1}),
        own_{space.first_axis.in_cells(site_.first.centre),
             space.second_axis.in_cells(site_.second.centre),
             space.third_axis.in_cells(site_.third.centre)}
  {
  }

  KOKKOS_FORCEINLINE_FUNCTION Site const& site() const { return site_; }

  /// The cell at a displacement, or `none` beyond an open face. Behind a wall it is the image.
  KOKKOS_FORCEINLINE_FUNCTION int cell_at(Vector displacement) const
  {
    Vector const point = space_.point_at(site_, displacement);
    Cell index = place_.index;
    bool const is_inside = move(index, space_.first_axis, point.x, own_.x) &&
                           move(index, space_.second_axis, point.y, own_.y) &&
                           move(index, space_.third_axis, point.z, own_.z);
    if (!is_inside) {
      return none;
    }
    return space_.cell_at(place_, {clamp(index.i, 0, last_.i), clamp(index.j, 0, last_.j),
                                   clamp(index.k, 0, last_.k)});
  }

private:
  /// Moves an index along one axis to a coordinate, and returns whether that lies in the mesh. It
  /// counts from the own cell, since finer cells need not divide those of the root evenly.
  KOKKOS_FORCEINLINE_FUNCTION bool move(Cell& index, RootAxis const& axis, double coordinate,
                                        double own) const
  {
    if (axis.unit == Cell{0, 0, 0}) {
      return true;
    }
    double const place = axis.in_cells(coordinate);
    auto cells = static_cast<int>(std::floor((place - own) * (1 << place_.level) + 0.5));
    // The last points of a finer level lie beyond the root's last face, so the index must come
    // round.
    if (axis.is_periodic && space_.root_faces.k.is_vertex_centred) {
      int const start = dot(axis.unit, index);
      cells = modulo(start + cells, dot(axis.unit, last_) + 1) - start;
    }
    index = index + cells * axis.unit;
    return place >= 0;
  }

  MeshSpace const& space_;
  Place place_;
  Site site_;
  Cell last_;
  /// The cell's own centre, in root cells.
  Vector own_;
};

/// Gives the table's pages their strips, and copies both to the device.
MeshSpace make_mesh_space(ExecutionSpace const& space, Outline const& outline, PageTable& table);

} // namespace moda::detail

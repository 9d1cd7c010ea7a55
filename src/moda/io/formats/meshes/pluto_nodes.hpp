// Converts between the Cartesian nodes that PLUTO stores and the faces in a run's own coordinates.
#pragma once

#include <moda/io/formats/meshes/axes.hpp>

namespace moda::io::formats::pluto_mesh {

/// The faces along x3, x2 and x1. An axis that the file lacks has none.
using Faces = std::array<std::vector<double>, 3>;

/// A few lines of nodes along each axis, which is all that is read of them.
class Nodes {
public:
  Nodes(MeshFile const& source, Axes const& axes);

  double rounding() const { return rounding_; }

  /// The faces that the nodes have, if they are those of a run in this system.
  Faces faces(Coordinates const& system) const;

  /// Whether such a run would have written these nodes.
  bool agree_with(Coordinates const& system, Faces const& faces) const;

private:
  /// X, Y and Z.
  using Point = std::array<double, 3>;

  struct Line {
    int axis = 0;
    /// The index of its first node.
    std::array<Index, 3> start{};
    std::vector<Point> points;
  };

  Line read_line(MeshFile const& source, Axes const& axes, int axis,
                 std::array<Index, 3> const& start) const;
  double coordinate_of(Point const& point, Coordinates const& system, int axis) const;
  Point point_at(Coordinates const& system, double x1, double x2, double x3) const;

  int dimensions_;
  double rounding_;
  /// The largest distance of a node from the origin.
  double farthest_ = 0;
  /// These lines avoid the origin and the poles, where angles are lost.
  std::vector<Line> inner_lines_;
  /// These run along edges of the mesh.
  std::vector<Line> outer_lines_;
};

} // namespace moda::io::formats::pluto_mesh

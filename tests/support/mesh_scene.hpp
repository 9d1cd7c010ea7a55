// A problem on a mesh in plain host arrays, which the solver and the reference both take.
#pragma once

#include "support/scene.hpp"

#include <moda/grid/mesh_solver.hpp>

namespace testing_support {

using Point = std::array<double, 3>;

/// One of the own cells of a block.
struct MeshCell {
  int level;
  Triple index;
  /// Its coordinates on the three axes, and its position in Cartesian x, y and z.
  Point centre, position;
};

struct MeshScene {
  /// It has no mask, since that is a View.
  moda::MeshGeometry geometry;
  moda::Options options;
  /// These have one value for each of `cells()`. The mask and the metric may be empty.
  std::vector<double> kappa;
  std::vector<double> mask;
  std::vector<std::vector<double>> metric;

  /// The cells of the blocks, one block after another and each in C order.
  std::vector<MeshCell> cells() const;

  /// The value of a function in each cell.
  std::vector<double> sampled(std::function<double(MeshCell const&)> const& function) const;

  /// Replaces the blocks by the leaves of an octree. `is_refined` gets a block's level, and its
  /// middle as a share of each axis.
  void refine(Triple block_extents, std::function<bool(int, Point)> const& is_refined);
};

/// The faces of `cells` cells, which `map` takes from equal steps between 0 and 1.
std::vector<double> faces_of(Index cells, std::function<double(double)> const& map);
std::vector<double> even_faces(Index cells, double low, double high);

Point position_of(std::array<moda::Coordinate, 3> const& coordinates, Point centre);

/// Draws the coordinates, faces, boundaries, blocks, metric and opacity from the seed.
MeshScene random_mesh(unsigned seed);

/// One View for each block. Its ghost zones hold `ghost_value`.
template <class T>
std::vector<Kokkos::View<T***, Kokkos::LayoutRight>>
blocks_on_device(moda::MeshGeometry const& geometry, std::vector<double> const& values,
                 double ghost_value);

/// The values of the own cells.
template <class T>
std::vector<double> own_values(moda::MeshGeometry const& geometry, moda::MeshField<T> const& field);

struct MeshSolution {
  std::vector<double> tau, successors;
  moda::Statistics statistics;
};

template <class Real>
MeshSolution solve(MeshScene const& scene);

} // namespace testing_support

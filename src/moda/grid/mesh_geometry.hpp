// A mesh: a grid whose cells may be uneven, curved or refined.
#pragma once

#include <moda/core/coordinate.hpp>
#include <moda/core/views.hpp>

#include <array>
#include <vector>

namespace moda {

/// What a cell of a mesh is to the solver.
enum class CellRole : std::uint8_t {
  other,    ///< It is no leaf.
  interior, ///< It is a leaf whose depth is found.
  escape    ///< It is a leaf at which paths end.
};

/// One value for each cell of each block, ghost zones included. It refers to the caller's Views.
template <class T>
class MeshField {
public:
  MeshField() = default;

  /// Takes a View with the indices (block, k, j, i), or (k, j, i) for a mesh of one block.
  template <class... Properties>
  MeshField(Kokkos::View<Properties...> const& view) // NOLINT(google-explicit-constructor)
  {
    if constexpr (static_cast<int>(Kokkos::View<Properties...>::rank) == 3) {
      blocks_.emplace_back(view);
    } else {
      using Kokkos::ALL;
      GridView<T, 4> const all = view;
      blocks_.reserve(all.extent(0));
      for (std::size_t block = 0; block < all.extent(0); ++block) {
        blocks_.emplace_back(Kokkos::subview(all, block, ALL, ALL, ALL));
      }
    }
  }

  /// Takes one View of three axes for each block. Their shapes may differ.
  template <class View>
  MeshField(std::vector<View> const& views) // NOLINT(google-explicit-constructor)
      : blocks_(views.begin(), views.end())
  {
  }

  /// Converts to constant values, as a View does.
  template <class Mutable, class = std::enable_if_t<std::is_same_v<Mutable const, T>>>
  MeshField(MeshField<Mutable> const& field) // NOLINT(google-explicit-constructor)
      : MeshField(field.blocks())
  {
  }

  std::vector<GridView<T, 3>> const& blocks() const { return blocks_; }

private:
  std::vector<GridView<T, 3>> blocks_;
};

/// A box of cells on one level of refinement.
struct MeshBlock {
  /// How much of a block lies under finer ones. Where it does, the finer cells are solved.
  enum class Cover {
    none, ///< It is a leaf of an octree, and no other block may overlap it.
    any,  ///< It is one of a set of nested boxes.
    whole ///< It is a parent in an octree. Its values are never read.
  };

  /// Level 0 is the root grid. Each level halves the cells on every axis that has more than one.
  int level = 0;
  /// Its own cells, among those that the whole mesh would have on this level.
  std::array<Index, 3> first{}, extents{};
  /// The ghost zones that its Views have before and after those cells. They are never read.
  std::array<Index, 3> ghosts_below{}, ghosts_above{};
  Cover cover = Cover::none;
  /// The faces of its own cells. On an axis that has none here, the root cells are divided evenly.
  std::array<std::vector<double>, 3> faces{};

  /// The shape of its Views.
  std::array<Index, 3> shape() const
  {
    std::array<Index, 3> with_ghosts{};
    for (int axis = 0; axis < 3; ++axis) {
      with_ghosts[axis] = ghosts_below[axis] + extents[axis] + ghosts_above[axis];
    }
    return with_ghosts;
  }
};

/// Every array follows the index order of the caller's Views, whatever their layout.
///
/// An axis of one root cell is absent: no path runs along it, and its faces do not escape. So a
/// mesh with one cell in phi is axisymmetric. A pole, the axis and the inner radius are no way out,
/// and a full turn of phi is periodic, whatever is set here.
struct MeshGeometry {
  /// The faces of the root grid's cells, which must increase.
  std::array<std::vector<double>, 3> faces;
  std::array<Coordinate, 3> coordinates{Coordinate::z, Coordinate::y, Coordinate::x};
  /// Together they must fill the root grid. With none, the root grid is the only block.
  std::vector<MeshBlock> blocks;

  /// These mean what they do in a GridGeometry.
  std::array<bool, 3> mirror{}, mirror_high{}, periodic{};
  /// This many cells of each level escape at each face that is a way out.
  std::array<Index, 3> escape_layer{1, 1, 1};
  /// Further cells escape where this is not zero. It may be empty. A solver copies it when made.
  MeshField<std::uint8_t const> escape_mask;

  /// Whether the values are points, of which point 2i of a level lies on point i of the level
  /// below, and mirrors pass through the outermost ones. The root's faces lie halfway between its
  /// points. This needs Cartesian coordinates.
  bool vertex_centred = false;
  /// Whether a solver also writes the depth in the ghost zones.
  bool fill_ghost_zones = false;
};

} // namespace moda

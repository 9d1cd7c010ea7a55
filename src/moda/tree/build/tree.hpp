// The tree, as the kernels that walk it see it.
#pragma once

#include <moda/support/arrays.hpp>
#include <moda/support/elementary.hpp>
#include <moda/support/vec.hpp>
#include <moda/tree/build/frame.hpp>
#include <moda/tree/build/loop_gauge.hpp>
#include <moda/tree/particles.hpp>

namespace moda::detail {

/// Makes room for `size` values, and keeps the first `kept`. The slack spares a moving set of
/// particles an allocation at each step.
template <class T>
void reserve(ExecutionSpace const& space, Array<T>& array, char const* label, Index size,
             Index kept = 0)
{
  if (static_cast<Index>(array.size()) >= size) {
    return;
  }
  auto const larger = allocate<T>(space, label, size + size / (kept > 0 ? 2 : 16));
  counted::deep_copy(space, head(larger, kept), head(array, kept));
  counted::fence(space);
  array = larger;
}

/// A node is cut above four thirds of the size that was asked for, so its leaves hold about that
/// size.
KOKKOS_FORCEINLINE_FUNCTION constexpr Index most_in_leaf(int leaf_size)
{
  return Index{leaf_size} * 4 / 3;
}

/// A particle, as the tree stores it.
template <class Real>
struct Member {
  Vec<Real> position;
  /// The particle's index in the caller's arrays.
  int particle;
};

template <class Real>
struct Node {
  /// The least box around the node's particles.
  Bounds<Real> bounds;
  /// An inner node keeps its first child here, and the second child follows that one. A leaf keeps
  /// -1 minus its number among the leaves.
  int down;
  /// The node at which a walk goes on after this one and all below it, or `finish`.
  int onward;

  static constexpr int finish = -1;

  KOKKOS_FORCEINLINE_FUNCTION bool is_leaf() const { return down < 0; }
  KOKKOS_FORCEINLINE_FUNCTION int leaf() const { return -1 - down; }
};

template <class Real>
struct Leaf {
  /// The mean position of its particles.
  Vec<Real> centre;
  /// The distance to the nearby centres. It plays the part of a grid's cell width.
  Real width;
};

/// What a walk does after it has visited a node.
enum class Walk {
  past, ///< It skips everything below the node.
  into, ///< It visits the node's children next, if there are any.
  stop  ///< It ends.
};

template <class Real>
struct Tree {
  Frame frame{};
  BoxFaces<Real> faces;
  int particle_count = 0, node_count = 0, leaf_count = 0;

  /// The particles, sorted by leaf. An index into this array is called a place.
  Array<Member<Real>> members;
  /// The caller's index of the particle at each place.
  Array<int> order;
  /// The nodes, level by level from the root.
  Array<Node<Real>> nodes;
  /// The part of the root's box that the cuts leave to each node. Unlike the bounds of the leaves,
  /// their regions fill that box.
  Array<Bounds<Real>> regions;

  /// Leaf i holds the places from `starts(i)` up to `starts(i + 1)`.
  Array<int> starts;
  Array<int> node_of_leaf;
  Array<Leaf<Real>> leaves;

  LoopGauge loops;

  /// Calls `visit(index, node)` from the root down, as far as it asks. It needs no stack. It
  /// returns the number of nodes that it has visited.
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION int walk(Visit const& visit) const
  {
    int visits = 0;
    for (int index = 0; index != Node<Real>::finish;) {
      Node<Real> const& node = nodes(index);
      Walk const way = visit(index, node);
      ++visits;
      if (way == Walk::stop) {
        break;
      }
      index = way == Walk::into && !node.is_leaf() ? node.down : node.onward;
    }
    return visits;
  }

  KOKKOS_FORCEINLINE_FUNCTION int count_in(int leaf) const
  {
    return starts(leaf + 1) - starts(leaf);
  }

  /// Whether every axis that is present is periodic, so that the box has no outside.
  KOKKOS_FUNCTION bool is_closed() const
  {
    for (int axis = 0; axis < 3; ++axis) {
      if (is_open_axis(axis)) {
        return false;
      }
    }
    return faces.are_joined;
  }

  KOKKOS_FORCEINLINE_FUNCTION bool is_open_axis(int axis) const
  {
    return frame.present[axis] != 0 && !faces.is_periodic(axis);
  }

  /// The distance between the particles of a leaf.
  KOKKOS_FUNCTION Real spacing_in(int leaf) const
  {
    Real const width = leaves(leaf).width;
    // A cube of that width holds the leaf several times over if a period is shorter.
    double in_cube = count_in(leaf);
    for (int axis = 0; axis < 3 && faces.are_joined; ++axis) {
      in_cube *= max(double{width} / faces.period(axis), 1.0);
    }
    return width / static_cast<Real>(power(in_cube, 1.0 / max(frame.dimensions(), 1)));
  }

  Range all_particles(ExecutionSpace const& space) const { return {space, 0, particle_count}; }

  /// The same for work that differs from one particle to the next.
  UnevenRange uneven_particles(ExecutionSpace const& space) const
  {
    return in_chunks(space, particle_count, tuning().chunk_items);
  }

  /// Walks differ in length, so threads take leaves as they become free.
  UnevenRange all_leaves(ExecutionSpace const& space) const
  {
    return in_chunks(space, leaf_count, tuning().chunk_items);
  }
};

} // namespace moda::detail

// The order in which chain integration takes the rows of a grid.
//
// Chains mostly lead outward, so a row should come after those between it and the faces. Two cuts
// through the centre divide the rows into quadrants, and each is taken from its outer corner. Many
// threads take one diagonal of pencils after another, since those of a diagonal hardly depend on
// each other.
#pragma once

#include <moda/grid/vector/streaming.hpp>
#include <moda/mesh/domain.hpp>

#include <algorithm>
#include <vector>

namespace moda::detail::vector {

/// Neighbouring planes, or neighbouring rows of a plane, on one side of the centre.
struct InwardRange {
  /// The index nearest to the face, and the step of 1 or -1 that leads from it toward the centre.
  int outermost, way;
  int count;
  /// The number of ranges between this one and the face.
  int layer;

  int operator[](int n) const { return outermost + n * way; }
};

struct InwardPencil {
  InwardRange planes, rows;

  int diagonal() const { return planes.layer + rows.layer; }
};

/// Cuts an axis into ranges of up to `length` indices. Those below the centre come first.
inline std::vector<InwardRange> inward_ranges(int extent, int centre, int length)
{
  std::vector<InwardRange> ranges;
  for (int from_face = 0; from_face < centre; from_face += length) {
    ranges.push_back({from_face, 1, min(length, centre - from_face), from_face / length});
  }
  for (int from_face = 0; from_face < extent - centre; from_face += length) {
    ranges.push_back(
        {extent - 1 - from_face, -1, min(length, extent - centre - from_face), from_face / length});
  }
  return ranges;
}

/// The held cell that is nearest to the centre of the whole grid. No chain leaves through a mirror,
/// so on an axis with one mirror the centre is at the mirror.
inline Cell centre_of(Domain const& domain)
{
  Box const& box = domain.box;
  PerAxis<Index> centre{};
  for (int axis = 0; axis < 3; ++axis) {
    Index in_whole = box.whole[axis] / 2;
    if (box.mirror[axis] != box.mirror_high[axis]) {
      in_whole = box.mirror[axis] ? 0 : box.whole[axis];
    }
    centre[axis] = clamp(in_whole - box.origin[axis], Index{0}, box.extents[axis] - 1);
  }
  return domain.order.cell(centre);
}

/// Pencils that hold every row once, and the way to hand them to threads.
struct InwardPencils {
  std::vector<InwardPencil> list;
  ItemOrder order = ItemOrder::any;

  explicit InwardPencils(Domain const& domain)
  {
    Cell const size = domain.size();
    Cell const centre = centre_of(domain);
    Cell const pencil = streaming_pencil(domain.space, size);
    for (InwardRange const& planes : inward_ranges(size.i, centre.i, pencil.i)) {
      for (InwardRange const& rows : inward_ranges(size.j, centre.j, pencil.j)) {
        list.push_back({planes, rows});
      }
    }

    // Kokkos starts two threads on one half of the list each. If the centre is in the middle, both
    // halves begin at a face, so the threads can keep to them and find their rows in their own
    // caches. The halves are the low and high planes, or the low and high rows of a single plane.
    bool const has_equal_halves = centre.i == size.i / 2 && centre.j == size.j / 2;
    if (planned_threads(domain.space) > (has_equal_halves ? 2 : 1)) {
      std::stable_sort(list.begin(), list.end(),
                       [](auto const& a, auto const& b) { return a.diagonal() < b.diagonal(); });
      order = ItemOrder::ascending;
    }
  }
};

} // namespace moda::detail::vector

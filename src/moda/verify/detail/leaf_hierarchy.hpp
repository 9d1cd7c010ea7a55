// A bounding-volume hierarchy, with which the checks find the leaves near a place.
#pragma once

#include <moda/support/vec.hpp>

#include <algorithm>
#include <vector>

namespace moda::verify::detail {

/// Leaves with close numbers lie close in space, so the nodes are just runs of them. The root is
/// node 1, and node n has the children 2n and 2n + 1.
template <class Real>
class LeafHierarchy {
public:
  using Box = support::Bounds<Real>;

  /// `box_of(leaf)` is the box that stands for a leaf.
  template <class BoxOf>
  LeafHierarchy(int leaves, BoxOf const& box_of) : leaves_(leaves)
  {
    while (first_bucket_ * bucket_size < leaves) {
      first_bucket_ *= 2;
    }
    boxes_.assign(2 * first_bucket_, Box::empty());
    for (int leaf = 0; leaf < leaves; ++leaf) {
      Box& bucket = boxes_[first_bucket_ + leaf / bucket_size];
      bucket = bucket.with(box_of(leaf));
    }
    for (int node = first_bucket_ - 1; node > 0; --node) {
      boxes_[node] = boxes_[2 * node].with(boxes_[2 * node + 1]);
    }
  }

  /// Whether `is_found(leaf)` holds for any leaf. It skips the leaves within a box for which
  /// `may_hold(box)` is false, and stops at the first that it finds.
  template <class MayHold, class IsFound>
  bool any_leaf(MayHold const& may_hold, IsFound const& is_found) const
  {
    int node = 1;
    do {
      Box const& box = boxes_[node];
      bool const enters = box.low.x <= box.high.x && may_hold(box); // The last nodes are empty.
      if (enters && node < first_bucket_) {
        node = 2 * node;
      } else if (enters && any_in_bucket(node, is_found)) {
        return true;
      } else {
        node = node_after(node);
      }
    } while (node != 1);
    return false;
  }

private:
  /// The leaves in a node without children.
  static constexpr int bucket_size = 4;

  /// The next node that is not below this one, or the root if there is none.
  static int node_after(int node)
  {
    while (node % 2 == 1) {
      node /= 2;
    }
    return node + 1;
  }

  template <class IsFound>
  bool any_in_bucket(int node, IsFound const& is_found) const
  {
    int const first = (node - first_bucket_) * bucket_size;
    for (int leaf = first; leaf < std::min(first + bucket_size, leaves_); ++leaf) {
      if (is_found(leaf)) {
        return true;
      }
    }
    return false;
  }

  int leaves_;
  int first_bucket_ = 1;
  std::vector<Box> boxes_;
};

} // namespace moda::verify::detail

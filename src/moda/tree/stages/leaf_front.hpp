// The work-list front on the leaves of a tree, which chain integration and repair share.
#pragma once

#include <moda/front/front.hpp>
#include <moda/tree/stages/leaf_chains.hpp>

namespace moda::detail {

struct LeafFront {
  /// Whether each leaf's depth is still to be found.
  Array<std::uint8_t> open;
  Front front;

  void make_room(ExecutionSpace const& space, int leaves)
  {
    reserve(space, open, "moda::tree::open_leaves", leaves);
    auto const room = static_cast<Index>(open.size());
    if (front.next().node_limit() < room) {
      front = Front(space, room);
    }
  }

  void open_all(ExecutionSpace const& space) const { fill(space, open, std::uint8_t{1}); }
};

} // namespace moda::detail

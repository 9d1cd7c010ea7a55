// The kernel of one round of the front, and the record that it leaves for the next.
//
// A relaxation visits a node again whenever its value falls. Few values fall again if the low nodes
// go first, as in Dijkstra's algorithm. So a round may visit only the nodes whose key lies under a
// cutoff, and put the others back on the list. This is Meyer and Sanders's delta-stepping, with
// steps that grow with the key, since optical depths span many decades.
#pragma once

#include <moda/front/work_list.hpp>

namespace moda::detail {

/// The key of a front without a cutoff.
struct AnyOrder {};

/// What a round knows when it starts. The round before it has filled this in.
struct RoundRecord {
  /// The nodes on its list, and how many of those the round before has put back.
  Index listed = 0;
  Index put_back = 0;
  /// The lowest key of the nodes that were put back. It is kept as the bits of a double, which have
  /// the same order, because every device has an atomic minimum for integers.
  Index lowest_key = std::numeric_limits<Index>::max();
  /// The cutoff of the round before.
  double last_cutoff = 0;
};

template <class Key, class Visit>
struct Round {
  WorkList current, next;
  Array<RoundRecord> records;
  int number;
  Index workers;
  double rise;
  Key key;
  Visit visit;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Index worker) const
  {
    WorkList::Adder for_next_round(next);
    if constexpr (std::is_same_v<Key, AnyOrder>) {
      current.take_share(worker, workers, [&](Index node) { visit(node, for_next_round); });
    } else {
      visit_under_cutoff(worker, for_next_round);
    }
  }

  /// The cutoff rises only when a node waits for it, and then always lets the lowest one pass.
  KOKKOS_FORCEINLINE_FUNCTION double cutoff() const
  {
    RoundRecord const& record = records(number);
    if (record.put_back == 0) {
      return record.last_cutoff;
    }
    // A denormal cutoff might be flushed to zero, which would keep the lowest node waiting.
    return max(rise * bit_cast<double>(record.lowest_key), smallest<double>);
  }

  KOKKOS_FORCEINLINE_FUNCTION void visit_under_cutoff(Index worker,
                                                      WorkList::Adder& for_next_round) const
  {
    double const own_cutoff = cutoff();
    Index put_back = 0;
    double lowest_key = infinity<double>;
    current.take_share(worker, workers, [&](Index node) {
      double const own_key = key(node);
      if (own_key <= own_cutoff) {
        visit(node, for_next_round);
      } else {
        for_next_round.add(node);
        ++put_back;
        lowest_key = min(lowest_key, own_key);
      }
    });

    RoundRecord& following = records(number + 1);
    if (worker == 0) {
      following.last_cutoff = own_cutoff;
    }
    if (put_back != 0) {
      Kokkos::atomic_fetch_add(&following.put_back, put_back);
      if (bit_cast<Index>(lowest_key) < relaxed_load(following.lowest_key)) {
        Kokkos::atomic_fetch_min(&following.lowest_key, bit_cast<Index>(lowest_key));
      }
    }
  }
};

} // namespace moda::detail

// How the vector path hands work to threads. An item is a piece of several microseconds at least,
// and a thread takes the next one when it becomes free.
#pragma once

#include <moda/support/arrays.hpp>
#include <moda/support/item_times.hpp>

#include <optional>

namespace moda::detail::vector {

/// The number of threads for which the items are sized.
inline int planned_threads(ExecutionSpace const& space)
{
  return tuning().planned_threads != 0 ? tuning().planned_threads : concurrency(space);
}

/// Kokkos starts each thread on its own range of the items, which keeps neighbours in one cache.
/// Items that save work for later ones are started in ascending order instead.
enum class ItemOrder { any, ascending };

/// With --item-times, one thread times the items as if many threads ran them. Those would run a
/// whole batch at once, so that no item could use the results of the earlier ones in its batch.
/// Running each batch backward withholds those results in the same way.
inline Index in_reversed_batches(Index item, Index items, Index batch)
{
  Index const first = item / batch * batch;
  return min(first + batch, items) - 1 - (item - first);
}

/// Calls `body(item)` for each item in one kernel, and returns the sum of the results.
template <class Body>
Index sum_over_items(ExecutionSpace const& space, std::string const& label, Index items,
                     Body const& body, ItemOrder order = ItemOrder::any)
{
  Kokkos::Timer const launch_timer;
  LaunchTimes* record = nullptr;
  if (std::vector<LaunchTimes>* const launches = recorded_launches()) {
    record = &launches->emplace_back(LaunchTimes{label, std::vector<double>(items)});
  }
  Index const batch = planned_threads(space);
  Index started = 0;
  Index total = 0;
  counted::parallel_reduce(
      label, UnevenRange(space, 0, items, Kokkos::ChunkSize(1)),
      [=, started = &started](Index item, Index& sum) {
        if (order == ItemOrder::ascending) {
          // The thread takes the lowest item that nobody has started, whichever Kokkos gave it.
          item = Kokkos::atomic_fetch_add(started, Index{1});
          item = record != nullptr ? in_reversed_batches(item, items, batch) : item;
        }
        std::optional<Kokkos::Timer> timer;
        if (record != nullptr) {
          timer.emplace();
        }
        sum += body(item);
        if (record != nullptr) {
          record->items[item] = timer->seconds();
        }
      },
      total);
  if (record != nullptr) {
    record->seconds = launch_timer.seconds();
  }
  return total;
}

/// The same for `body(index)`, which is too little work for an item. So an item takes `chunk`
/// indices.
template <class Body>
Index sum_over_chunks(ExecutionSpace const& space, std::string const& label, Index count,
                      Index chunk, Body const& body)
{
  return sum_over_items(space, label, (count + chunk - 1) / chunk, [=](Index item) MODA_FLATTEN {
    Index sum = 0;
    Index const end = min((item + 1) * chunk, count);
    for (Index index = item * chunk; index < end; ++index) {
      sum += body(index);
    }
    return sum;
  });
}

/// The same for a `body` that returns nothing.
template <class Body>
void for_each_in_chunks(ExecutionSpace const& space, std::string const& label, Index count,
                        Index chunk, Body const& body)
{
  sum_over_chunks(space, label, count, chunk, [=](Index index) {
    body(index);
    return 0;
  });
}

} // namespace moda::detail::vector

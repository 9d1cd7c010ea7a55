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

/// Whether the work of an item depends on which others are done. If it does, a record of the items'
/// times must take them in the order in which the planned number of threads would.
enum class ItemWork { fixed, depends_on_order };

/// Each thread has an equal run of the items. So first comes the first item of every run, then the
/// second, and so on.
inline std::vector<Index> order_of_starts(Index items, Index threads)
{
  Index const length = (items + threads - 1) / threads;
  std::vector<Index> order;
  for (Index place = 0; place < length; ++place) {
    for (Index item = place; item < items; item += length) {
      order.push_back(item);
    }
  }
  return order;
}

/// Calls `body(item)` for each item in one kernel, and returns the sum of the results.
template <class Body>
Index sum_over_items(ExecutionSpace const& space, std::string const& label, Index items,
                     Body const& body, ItemWork work = ItemWork::fixed)
{
  Kokkos::Timer const launch_timer;
  LaunchTimes* record = nullptr;
  std::vector<Index> order;
  if (std::vector<LaunchTimes>* const launches = recorded_launches()) {
    record = &launches->emplace_back(LaunchTimes{label, std::vector<double>(items)});
    int const threads = work == ItemWork::fixed ? 1 : max(tuning().planned_threads, 1);
    order = order_of_starts(items, threads);
  }
  Index total = 0;
  counted::parallel_reduce(
      label, UnevenRange(space, 0, items, Kokkos::ChunkSize(1)),
      [=, order = order.data()](Index item, Index& sum) {
        std::optional<Kokkos::Timer> timer;
        if (record != nullptr) {
          item = order[item];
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

// Counts the faults that the check of particles finds.
#pragma once

#include <moda/core/index.hpp>
#include <moda/support/require.hpp>
#include <moda/verify/faults.hpp>

#include <map>
#include <mutex>

namespace moda::verify::detail {

class FaultCounts {
public:
  /// Counts the fault unless `holds` is true, and returns `holds`. Any host thread may call it.
  bool expect(bool holds, char const* fault)
  {
    if (!holds) {
      std::lock_guard const lock(mutex_);
      ++counts_[fault];
    }
    return holds;
  }

  Faults list() const
  {
    Faults faults;
    for (auto const& [fault, count] : counts_) {
      faults.push_back(support::concat(fault, " (", count, count == 1 ? " time)" : " times)"));
    }
    return faults;
  }

private:
  std::mutex mutex_;
  std::map<std::string, Index> counts_;
};

} // namespace moda::verify::detail

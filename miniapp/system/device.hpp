// The GPU, or other device, on which Kokkos runs the kernels.
#pragma once

#include "system/basics.hpp"

#include <optional>

namespace miniapp {

struct Device {
  std::string name;
  /// This tells the devices of one node apart, even if each rank sees only its own as number 0.
  std::string id;
  double memory_bytes = 0;
};

/// There is none in a build for CPUs. Kokkos must be running.
std::optional<Device> this_device();

/// Throws, with both amounts, unless Views of so many `bytes` fit the device, or in a build for
/// CPUs, the host.
void require_room_for_views(double bytes, std::string const& what);

/// Whether so many bytes fit there beside what the run already holds.
bool has_room_for_more_views(double bytes);

/// While it lives, it follows the allocations of Views in the kernels' memory space. It listens as
/// a Kokkos tool does, and passes each event on to any tool that the user has loaded.
class MemoryGauge {
public:
  MemoryGauge();
  MemoryGauge(MemoryGauge const&) = delete;
  MemoryGauge& operator=(MemoryGauge const&) = delete;
  ~MemoryGauge();

  /// The most bytes that were allocated at one time, since the latest gauge was made.
  static Index peak_bytes();
};

/// The most bytes that a process has held, on the host and in Views on its device.
struct PeakMemory {
  Index host, device;
};

PeakMemory peak_memory_so_far();

} // namespace miniapp

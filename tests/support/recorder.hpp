// What a Kokkos tool sees of the solvers.
#pragma once

#include <moda/core/statistics.hpp>

#include <Kokkos_Core.hpp>
#include <gmock/gmock.h>

#include <string>
#include <vector>

namespace testing_support {

/// Records Kokkos's events while it lives.
class Recorder {
public:
  /// The `loops` are those of the `kernels` that are no reduction and no scan.
  std::vector<std::string> kernels, loops, allocations, regions;
  std::uint64_t largest_copy = 0;
  int copies = 0;

  Recorder()
  {
    namespace tools = Kokkos::Tools::Experimental;
    active = this;
    tools::set_begin_parallel_for_callback(loop);
    tools::set_begin_parallel_reduce_callback(kernel);
    tools::set_begin_parallel_scan_callback(kernel);
    tools::set_push_region_callback([](char const* name) { active->regions.emplace_back(name); });
    tools::set_allocate_data_callback([](Space, char const* name, void const*, std::uint64_t) {
      active->allocations.emplace_back(name);
    });
    tools::set_begin_deep_copy_callback(
        [](Space, char const*, void const*, Space, char const*, void const*, std::uint64_t bytes) {
          ++active->copies;
          active->largest_copy = std::max(active->largest_copy, bytes);
        });
  }
  Recorder(Recorder const&) = delete;
  Recorder& operator=(Recorder const&) = delete;
  ~Recorder() { Kokkos::Tools::Experimental::set_callbacks(before_); }

  /// The kernels and copies that moda has launched. Kokkos may run kernels of its own for a copy.
  moda::Index launches() const
  {
    auto const is_own = [](std::string const& name) { return name.rfind("Kokkos::", 0) != 0; };
    return copies + std::count_if(kernels.begin(), kernels.end(), is_own);
  }

private:
  using Space = Kokkos::Tools::SpaceHandle;
  static inline Recorder* active = nullptr;

  static void kernel(char const* name, std::uint32_t /*device*/, std::uint64_t* /*id*/)
  {
    active->kernels.emplace_back(name);
  }

  static void loop(char const* name, std::uint32_t device, std::uint64_t* id)
  {
    kernel(name, device, id);
    active->loops.emplace_back(name);
  }

  Kokkos::Tools::Experimental::EventSet before_ = Kokkos::Tools::Experimental::get_callbacks();
};

inline moda::Index counted_launches(moda::Statistics const& statistics)
{
  moda::Index launches = 0;
  for (moda::StageCounts const& counts : statistics.counts) {
    launches += counts.launches;
  }
  return launches;
}

/// Matches a label that names its origin, which is moda or Kokkos itself. A View without a label
/// has an empty one, and a kernel without one is named after its type.
inline testing::Matcher<std::string> is_labelled()
{
  return testing::AnyOf(testing::StartsWith("moda::"), testing::StartsWith("Kokkos::"));
}

/// The same for an allocation. Older versions of Kokkos give their threads' scratch no name.
inline testing::Matcher<std::string> is_labelled_allocation()
{
  return testing::AnyOf(is_labelled(), "[unlabeled]");
}

} // namespace testing_support

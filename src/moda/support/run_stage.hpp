// Every stage of every solver runs through this function.
#pragma once

#include <moda/support/counted.hpp>
#include <moda/support/stage_statistics.hpp>

#include <string>

namespace moda::support {

/// Runs `work` as a profiling region, and adds its time and its counts to the statistics.
template <class Work>
void run_stage(ExecutionSpace const& space, Statistics& statistics, std::string_view name,
               Work const& work)
{
  struct Profiled {
    explicit Profiled(std::string const& label) { Kokkos::Profiling::pushRegion(label); }
    Profiled(Profiled const&) = delete;
    Profiled& operator=(Profiled const&) = delete;
    ~Profiled() { Kokkos::Profiling::popRegion(); }
  };
  Profiled const region("moda::" + std::string(name));
  counted::so_far() = {};
  Kokkos::Timer const timer;
  work();
  counted::fence(space);
  add_stage(statistics, {name, timer.seconds()}, counted::so_far());
}

} // namespace moda::support

// Kokkos's lifetime and description, for the files that do not include it.
#pragma once

#include "basics.hpp"

namespace miniapp {

class Runtime {
public:
  /// With 0 `threads`, Kokkos chooses.
  Runtime(Arguments arguments, int threads);
  Runtime(Runtime const&) = delete;
  Runtime& operator=(Runtime const&) = delete;
  ~Runtime();

  /// Kokkos's own account of how it was built and what it runs on.
  static std::string configuration();
  static int host_threads();
};

struct Build {
  std::string version, commit, compiler, flags, kokkos_version;
  std::string backend;
  std::vector<std::string> backends;
  bool on_device;
  /// Cells in a vector register, in single precision.
  int lanes;
};

Build this_build();
int most_threads();

} // namespace miniapp

// A Kokkos tool that damages one depth between a run's solves and its checks. A sound program never
// fails its verification, so this is how a test sees what happens if one does.
#include <cstdint>
#include <cstring>
#include <string_view>

namespace {

/// This is how Kokkos names a memory space to its tools.
struct SpaceHandle {
  char name[64];
};

char* depths = nullptr;
std::uint64_t depth_bytes = 0;

} // namespace

extern "C" void kokkosp_allocate_data(SpaceHandle space, char const* label, void* memory,
                                      std::uint64_t bytes)
{
  if (std::string_view(space.name) == "Host" && std::string_view(label) == "moda::app::tau") {
    depths = static_cast<char*>(memory);
    depth_bytes = bytes;
  }
}

/// The run measures the machine's ceilings with this kernel once it has solved.
extern "C" void kokkosp_begin_parallel_reduce(char const* label, std::uint32_t /*device*/,
                                              std::uint64_t* /*kernel*/)
{
  if (depths != nullptr && std::string_view(label) == "moda::app::bare_search") {
    std::uint64_t const middle = depth_bytes / 2 / sizeof(double) * sizeof(double);
    std::memset(depths + middle, 0, sizeof(double));
  }
}

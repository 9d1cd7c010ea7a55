// Kokkos has no portable way to describe a device, so this asks each vendor's runtime.
#include "system/device.hpp"

#include "system/machine.hpp"
#include "system/terminal.hpp"

#include <moda/core/views.hpp>

#include <algorithm>
#include <cstring>

namespace miniapp {
namespace {

namespace tools = Kokkos::Tools::Experimental;

template <class Bytes>
std::string hexadecimal(Bytes const& bytes)
{
  std::string text;
  for (auto const byte : bytes) {
    text += formatted("%02x", static_cast<unsigned char>(byte));
  }
  return text;
}

// A tool's callbacks are plain functions, so what they keep must be global.
tools::EventSet users_tool;
Index bytes_held = 0;
Index most_bytes_held = 0;

bool is_kernels_space(Kokkos::Tools::SpaceHandle const& space)
{
  return std::strcmp(space.name, moda::MemorySpace::name()) == 0;
}

void on_allocation(Kokkos::Tools::SpaceHandle space, char const* label, void const* data,
                   std::uint64_t bytes)
{
  if (is_kernels_space(space)) {
    bytes_held += static_cast<Index>(bytes);
    most_bytes_held = std::max(most_bytes_held, bytes_held);
  }
  if (users_tool.allocate_data != nullptr) {
    users_tool.allocate_data(space, label, data, bytes);
  }
}

void on_deallocation(Kokkos::Tools::SpaceHandle space, char const* label, void const* data,
                     std::uint64_t bytes)
{
  if (is_kernels_space(space)) {
    bytes_held -= static_cast<Index>(bytes);
  }
  if (users_tool.deallocate_data != nullptr) {
    users_tool.deallocate_data(space, label, data, bytes);
  }
}

} // namespace

#if defined(KOKKOS_ENABLE_CUDA)

std::optional<Device> this_device()
{
  cudaDeviceProp properties{};
  if (cudaGetDeviceProperties(&properties, moda::ExecutionSpace().cuda_device()) != cudaSuccess) {
    throw std::runtime_error("CUDA cannot describe its device");
  }
  return Device{properties.name, hexadecimal(properties.uuid.bytes),
                static_cast<double>(properties.totalGlobalMem)};
}

#elif defined(KOKKOS_ENABLE_HIP)

std::optional<Device> this_device()
{
  int const number = moda::ExecutionSpace().hip_device();
  hipDeviceProp_t properties{};
  char address[32] = {};
  if (hipGetDeviceProperties(&properties, number) != hipSuccess ||
      hipDeviceGetPCIBusId(address, sizeof address, number) != hipSuccess) {
    throw std::runtime_error("HIP cannot describe its device");
  }
  return Device{properties.name, address, static_cast<double>(properties.totalGlobalMem)};
}

#elif defined(KOKKOS_ENABLE_SYCL)

std::optional<Device> this_device()
{
  sycl::device const device = moda::ExecutionSpace().sycl_queue().get_device();
  std::vector<sycl::device> const all = sycl::device::get_devices();
  std::string id = concat(std::find(all.begin(), all.end(), device) - all.begin());
  // That number counts only the devices that this rank may see.
  for (char const* const name : {"ONEAPI_DEVICE_SELECTOR", "ZE_AFFINITY_MASK",
                                 "CUDA_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES"}) {
    if (std::string const visible = environment(name); !visible.empty()) {
      id += " of " + visible;
    }
  }
  if (device.has(sycl::aspect::ext_intel_device_info_uuid)) {
    id = hexadecimal(device.get_info<sycl::ext::intel::info::device::uuid>());
  }
  return Device{device.get_info<sycl::info::device::name>(), id,
                static_cast<double>(device.get_info<sycl::info::device::global_mem_size>())};
}

#else

std::optional<Device> this_device() { return std::nullopt; }

#endif

void require_room_for_views(double bytes, std::string const& what)
{
  std::optional<Device> const device = this_device();
  if (!device) {
    require_memory(bytes, what);
    return;
  }
  // A device that shares the host's memory may grant the allocations, and be killed for them later.
  if (bytes > device->memory_bytes) {
    throw std::runtime_error(
        concat(what, " needs ", bytes_text(bytes), " of memory, but the device has only ",
               bytes_text(device->memory_bytes), "; use a smaller problem or a larger machine"));
  }
}

bool has_room_for_more_views(double bytes)
{
  if (std::optional<Device> const device = this_device()) {
    return static_cast<double>(MemoryGauge::peak_bytes()) + bytes <= device->memory_bytes;
  }
  return has_more_memory(bytes);
}

MemoryGauge::MemoryGauge()
{
  bytes_held = 0;
  most_bytes_held = 0;
  users_tool = tools::get_callbacks();
  tools::set_allocate_data_callback(on_allocation);
  tools::set_deallocate_data_callback(on_deallocation);
}

MemoryGauge::~MemoryGauge()
{
  tools::set_allocate_data_callback(users_tool.allocate_data);
  tools::set_deallocate_data_callback(users_tool.deallocate_data);
}

Index MemoryGauge::peak_bytes() { return most_bytes_held; }

PeakMemory peak_memory_so_far() { return {peak_memory_bytes(), MemoryGauge::peak_bytes()}; }

} // namespace miniapp

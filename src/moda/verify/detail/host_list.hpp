// Lets the checks of particles and meshes run on the host, and read Views there.
#pragma once

#include <moda/support/arrays.hpp>

namespace moda::verify::detail {

/// The instance whose threads run a check: the given one, unless that is a device's.
template <class Space>
auto host_instance([[maybe_unused]] Space const& space)
{
  if constexpr (support::on_device) {
    return Kokkos::DefaultHostExecutionSpace{};
  } else {
    return space;
  }
}

/// The values of a View of one axis and any stride, where the host can read them. On a CPU nothing
/// is copied.
template <class T>
class HostList {
public:
  HostList() = default;

  template <class View>
  explicit HostList(View const& view) : size_(view.extent_int(0)), stride_(view.stride(0))
  {
    if (size_ == 0) {
      return;
    }
    // Kokkos copies only contiguous memory to the host, so the gaps between the values come too.
    Index const span = (size_ - 1) * stride_ + 1;
    memory_ = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace{},
                                                  support::Array<T const>(view.data(), span));
  }

  int size() const { return size_; }
  T operator[](int i) const { return memory_(i * stride_); }

private:
  int size_ = 0;
  Index stride_ = 1;
  Kokkos::View<T const*, Kokkos::HostSpace> memory_;
};

} // namespace moda::verify::detail

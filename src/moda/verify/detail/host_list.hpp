// Lets the check of particles read Views on the host.
#pragma once

#include <moda/support/arrays.hpp>

namespace moda::verify::detail {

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

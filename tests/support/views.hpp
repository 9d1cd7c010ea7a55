// Between host arrays and Views.
#pragma once

#include "support/scene.hpp"

#include <moda/moda.hpp>

namespace testing_support {

template <class T, class Layout = Kokkos::LayoutRight, class Values>
Kokkos::View<T***, Layout> to_device(Scene const& scene, Values const& values)
{
  Kokkos::View<T***, Layout> view("moda::test::field", scene.extents[0], scene.extents[1],
                                  scene.extents[2]);
  auto const host = Kokkos::create_mirror_view(view);
  for (Index i = 0; i < scene.size(); ++i) {
    Triple const c = scene.cell(i);
    host(c[0], c[1], c[2]) = static_cast<T>(values[i]);
  }
  Kokkos::deep_copy(view, host);
  return view;
}

/// The bytes in which a solver would keep these steps.
inline Kokkos::View<std::uint8_t***, Kokkos::LayoutRight>
successors_of(Scene const& scene, std::vector<Triple> const& steps)
{
  std::vector<Index> bytes;
  bytes.reserve(steps.size());
  for (Triple const& d : steps) {
    bytes.push_back(25 * (d[0] + 2) + 5 * (d[1] + 2) + d[2] + 2);
  }
  return to_device<std::uint8_t>(scene, bytes);
}

/// The values in C order, from a View of two or three axes with any strides.
template <class View>
std::vector<double> to_host(View const& view)
{
  using T = typename View::non_const_value_type;
  constexpr int rank = View::rank;
  std::array<Index, 3> extent{1, 1, 1};
  std::array<Index, 3> stride{};
  Index span = 1;
  for (int axis = 0; axis < rank; ++axis) {
    extent[axis] = view.extent(axis);
    stride[axis] = view.stride(axis);
    span += (extent[axis] - 1) * stride[axis];
  }
  std::vector<T> all(span);
  Kokkos::deep_copy(Kokkos::View<T*, Kokkos::HostSpace>(all.data(), span),
                    Kokkos::View<T const*, moda::MemorySpace>(view.data(), span));
  std::vector<double> values;
  for (Index i = 0; i < extent[0] * extent[1] * extent[2]; ++i) {
    values.push_back(all[i / extent[2] / extent[1] * stride[0] +
                         i / extent[2] % extent[1] * stride[1] + i % extent[2] * stride[2]]);
  }
  return values;
}

inline moda::GridGeometry<3> geometry_of(Scene const& scene)
{
  moda::GridGeometry<3> geometry(scene.extents);
  geometry.spacing = scene.spacing;
  geometry.mirror = scene.mirror;
  geometry.mirror_high = scene.mirror_high;
  geometry.periodic = scene.periodic;
  geometry.vertex_centred = scene.vertex_centred;
  geometry.escape_layer = scene.layer;
  if (!scene.mask.empty()) {
    geometry.escape_mask = to_device<std::uint8_t>(scene, scene.mask);
  }
  return geometry;
}

} // namespace testing_support

// A dataset, checked and converted on its way into device memory.
#pragma once

#include "opacity.hpp"

#include <moda/core/detail/portability.hpp>
#include <moda/io/input_file.hpp>

#include <numeric>

namespace miniapp {

using moda::detail::Array;

/// As a double, since the product may not fit an integer.
inline double count_of(std::vector<Index> const& shape)
{
  return std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies<>());
}

/// The index of value number `place`, as "(4, 5, 6)".
inline std::string index_text(std::vector<Index> const& shape, Index place)
{
  std::vector<Index> index(shape.size());
  for (auto axis = shape.size(); axis-- > 0; place /= shape[axis]) {
    index[axis] = place % shape[axis];
  }
  return tuple_text(index);
}

/// Stores `convert(value)` for each value in a contiguous View. Throws if any has a fault.
template <class View, class Convert>
void read_field(moda::io::InputFile const& file, moda::io::Dataset const& dataset,
                View const& field, Convert const& convert)
{
  using T = typename View::value_type;
  moda::ExecutionSpace const space;
  std::vector<T> piece;
  BadValues bad;
  file.read(dataset, [&](Index first, double const* values, Index count) {
    piece.resize(count);
    for (Index i = 0; i < count; ++i) {
      Converted const converted = convert(values[i]);
      if (converted.fault == nullptr) {
        piece[i] = static_cast<T>(converted.value);
      } else {
        bad.add(converted.fault, values[i], [&] { return "index " + index_text(dataset.shape, first + i); });
      }
    }
    Kokkos::deep_copy(space, Array<T>(field.data() + first, count),
                      Kokkos::View<T const*, Kokkos::HostSpace>(piece.data(), count));
    space.fence();
  });
  bad.require_none(dataset.path + " in " + file.path());
}

} // namespace miniapp

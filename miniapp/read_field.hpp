// A dataset, checked and converted on its way into device memory.
#pragma once

#include "basics.hpp"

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

struct Converted {
  double value;
  /// What is wrong with it, if anything.
  char const* fault;
};

/// Stores `convert(value)` for each value in a contiguous View. If any has a fault, the error
/// counts those with the same fault as the first, and the others.
template <class View, class Convert>
void read_field(moda::io::InputFile const& file, moda::io::Dataset const& dataset,
                View const& field, Convert const& convert)
{
  using T = typename View::value_type;
  moda::ExecutionSpace const space;
  std::vector<T> piece;
  std::string first_fault;
  std::string first_place;
  Index alike = 0;
  Index others = 0;
  file.read(dataset, [&](Index first, double const* values, Index count) {
    piece.resize(count);
    for (Index i = 0; i < count; ++i) {
      Converted const converted = convert(values[i]);
      if (converted.fault == nullptr) {
        piece[i] = static_cast<T>(converted.value);
      } else if (alike == 0) {
        first_fault = converted.fault;
        first_place = concat(index_text(dataset.shape, first + i), ", which holds ", values[i]);
        alike = 1;
      } else {
        ++(first_fault == converted.fault ? alike : others);
      }
    }
    Kokkos::deep_copy(space, Array<T>(field.data() + first, count),
                      Kokkos::View<T const*, Kokkos::HostSpace>(piece.data(), count));
    space.fence();
  });
  require(alike == 0, dataset.path, " in ", file.path(), " has ", alike,
          alike == 1 ? " value that is " : " values that are ", first_fault, ", first at index ",
          first_place, others == 0 ? "" : concat("; ", others, " more are bad in another way"));
}

} // namespace miniapp

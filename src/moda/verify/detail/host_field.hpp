// Lets the checks of a mesh read its fields on the host.
#pragma once

#include <moda/support/arrays.hpp>
#include <moda/verify/detail/mesh_blocks.hpp>

#include <map>

namespace moda::verify::detail::mesh {

/// The values of a field in the own cells of the blocks. On a CPU nothing is copied, and the
/// caller's Views must outlive it.
template <class T>
class HostField {
public:
  /// Throws InputError unless the field has the shapes of the blocks.
  HostField(Blocks const& blocks, MeshField<T const> const& field, char const* name)
  {
    auto const& views = field.blocks();
    support::require(views.size() == blocks.all().size(), name, " has ", views.size(),
                     " blocks, but the check needs ", blocks.all().size());
    for (std::size_t number = 0; number < views.size(); ++number) {
      Block const& block = blocks.all()[number];
      Values& values = blocks_.emplace_back();
      support::PerAxis<Index> shape{};
      values.data = views[number].data();
      for (int axis = 0; axis < 3; ++axis) {
        shape[axis] = static_cast<Index>(views[number].extent(axis));
        values.strides[axis] = static_cast<Index>(views[number].stride(axis));
        values.span += (shape[axis] - 1) * values.strides[axis];
      }
      if (shape != block.shape) {
        throw InputError(support::concat("block ", number, " of ", name, " has shape ",
                                         support::tuple_text(shape), ", but the check needs ",
                                         support::tuple_text(block.shape)));
      }
      values.origin = block.own.first - block.ghosts_below;
    }
    bring_to_host();
  }

  T operator()(OwnCell const& cell) const
  {
    Values const& values = blocks_[cell.block];
    Cell const index = cell.index - values.origin;
    return values.data[index.i * values.strides[0] + index.j * values.strides[1] +
                       index.k * values.strides[2]];
  }

private:
  struct Values {
    T const* data;
    support::PerAxis<Index> strides;
    /// The number of places in memory from the first value to the last.
    Index span = 1;
    /// The index on its level of the first cell of the View.
    Cell origin;
  };

  /// Kokkos copies only contiguous memory to the host. The blocks of one View may interleave, so
  /// those whose spans overlap come together.
  void bring_to_host()
  {
    std::multimap<T const*, Values*> by_address;
    for (Values& values : blocks_) {
      by_address.emplace(values.data, &values);
    }
    for (auto first = by_address.begin(); first != by_address.end();) {
      T const* const start = first->first;
      T const* end = start + 1;
      auto beyond = first;
      for (; beyond != by_address.end() && beyond->first < end; ++beyond) {
        end = std::max(end, beyond->first + beyond->second->span);
      }
      memory_.push_back(Kokkos::create_mirror_view_and_copy(
          Kokkos::HostSpace{}, support::Array<T const>(start, end - start)));
      for (; first != beyond; ++first) {
        first->second->data = memory_.back().data() + (first->first - start);
      }
    }
  }

  std::vector<Values> blocks_;
  std::vector<Kokkos::View<T const*, Kokkos::HostSpace>> memory_;
};

} // namespace moda::verify::detail::mesh

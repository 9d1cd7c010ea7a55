// Chooses the few paths through a mesh that its result keeps for pictures.
#pragma once

#include "cases/common/case.hpp"
#include "cases/mesh/fields.hpp"

namespace miniapp {

/// The own cells of a mesh, by the numbers that the solver gives them.
class NumberedCells {
public:
  explicit NumberedCells(MeshLayout const& layout) : layout_(layout)
  {
    for (moda::MeshBlock const& block : layout.geometry.blocks) {
      own_starts_.push_back(own_starts_.back() + volume(support::cell_from(block.extents)));
      flat_starts_.push_back(flat_starts_.back() + volume(support::cell_from(block.shape())));
    }
  }

  Index count() const { return own_starts_.back(); }

  /// The place of a cell in a flat field.
  Index place_of(Index number) const
  {
    auto const [block, cell] = find(number);
    moda::MeshBlock const& own = layout_.geometry.blocks[block];
    return flat_starts_[block] +
           flatten(support::cell_from(own.shape()), cell + support::cell_from(own.ghosts_below));
  }

  std::array<double, 3> centre_of(Index number) const
  {
    auto const [block, cell] = find(number);
    std::array<int, 3> const index{cell.i, cell.j, cell.k};
    std::array<double, 3> centre{};
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<double> const faces = layout_.faces_of(layout_.geometry.blocks[block], axis);
      centre[axis] = (faces[index[axis]] + faces[index[axis] + 1]) / 2;
    }
    return cartesian_point(layout_, centre);
  }

private:
  std::pair<std::size_t, support::Cell> find(Index number) const
  {
    std::size_t const block =
        std::upper_bound(own_starts_.begin(), own_starts_.end(), number) - own_starts_.begin() - 1;
    support::Cell const extents = support::cell_from(layout_.geometry.blocks[block].extents);
    return {block, unflatten(extents, number - own_starts_[block])};
  }

  MeshLayout const& layout_;
  std::vector<Index> own_starts_{0}, flat_starts_{0};
};

/// The paths start from random leaves that lie deep, and the first from the deepest of those drawn.
template <class Real>
std::vector<Path> sample_mesh_paths(MeshLayout const& layout, Array<Real> const& depths,
                                    moda::GridView<int const, 1> const& successors)
{
  constexpr std::uint64_t draws = 100000;
  auto const tau = on_host(depths);
  auto const next = on_host(Array<int const>(successors.data(), successors.size()));
  NumberedCells const cells(layout);
  auto const depth_of = [&](Index number) { return tau(cells.place_of(number)); };

  std::vector<Index> leaves;
  for (std::uint64_t draw = 1; draw <= draws; ++draw) {
    auto const number = static_cast<Index>(support::hash_bits(draw) % cells.count());
    if (next(number) >= 0) {
      leaves.push_back(number);
    }
  }
  std::iter_swap(leaves.begin(),
                 std::max_element(leaves.begin(), leaves.end(),
                                  [&](Index a, Index b) { return depth_of(a) < depth_of(b); }));

  std::vector<Path> paths;
  for (Index number : leaves) {
    if (paths.size() == sample_path_count || depth_of(number) < depth_of(leaves.front()) / 1000) {
      continue;
    }
    Path& path = paths.emplace_back(1, cells.centre_of(number));
    for (; next(number) != number; number = next(number)) {
      path.push_back(cells.centre_of(next(number)));
    }
  }
  return paths;
}

} // namespace miniapp

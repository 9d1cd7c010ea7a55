// Tests the caller's arguments, gives them three axes, and hands them to the checks in detail/.
#include <moda/verify/grid.hpp>

#include <moda/verify/detail/chains.hpp>
#include <moda/verify/detail/depths.hpp>
#include <moda/verify/detail/least_cost.hpp>
#include <moda/verify/detail/rays.hpp>
#include <moda/verify/detail/search.hpp>
#include <moda/verify/detail/slopes.hpp>

namespace moda::verify {
namespace {

using support::require;
using support::tuple_text;

/// Puts `filler` in front of the values of a 2D grid.
template <class T, std::size_t Dim>
support::PerAxis<T> padded(std::array<T, Dim> const& values, T filler)
{
  support::PerAxis<T> three{filler, filler, filler};
  std::copy(values.begin(), values.end(), three.end() - Dim);
  return three;
}

template <class T, int Dim>
GridView<T, 3> with_three_axes(GridView<T, Dim> const& view)
{
  if constexpr (Dim == 3) {
    return view;
  } else {
    Kokkos::LayoutStride const layout(1, 1, view.extent(0), view.stride(0), view.extent(1),
                                      view.stride(1));
    return GridView<T, 3>(view.data(), layout);
  }
}

template <class View, std::size_t Dim>
void require_shape(View const& view, std::array<Index, Dim> const& wanted, char const* name)
{
  std::array<Index, Dim> shape{};
  for (std::size_t axis = 0; axis < Dim; ++axis) {
    shape[axis] = static_cast<Index>(view.extent(axis));
  }
  require(shape == wanted, name, " has shape ", tuple_text(shape), ", but the check needs ",
          tuple_text(wanted));
}

template <int Dim>
bool lies_within(mpi::Block<Dim> const& inner, mpi::Block<Dim> const& outer)
{
  for (int axis = 0; axis < Dim; ++axis) {
    Index const gap = inner.first[axis] - outer.first[axis];
    if (gap < 0 || inner.extents[axis] < 0 || gap + inner.extents[axis] > outer.extents[axis]) {
      return false;
    }
  }
  return true;
}

template <int Dim>
Partition<Dim> whole_grid(GridGeometry<Dim> const& geometry)
{
  mpi::Block<Dim> const all{{}, geometry.extents};
  return {all, all, [](Index count) { return count; }, {}};
}

/// If `test` throws InputError on one rank, this throws on all, so that none waits in its next sum.
template <int Dim>
void on_all_ranks(Partition<Dim> const& partition, std::function<void()> const& test)
{
  try {
    test();
  } catch (InputError const&) {
    partition.sum(1);
    throw;
  }
  require(partition.sum(0) == 0, "the check cannot use the arguments of another rank");
}

template <int Dim>
void require_valid(GridGeometry<Dim> const& geometry, Partition<Dim> const& partition)
{
  for (Index const extent : geometry.extents) {
    require(extent >= 1 && extent <= Index{1} << 29,
            "a grid needs from 1 to 2^29 cells on each axis, not ", tuple_text(geometry.extents));
  }
  mpi::Block<Dim> const& own = partition.own;
  if (cells_of(own) == 0) {
    return; // Such a rank reads nothing, and only takes part in the sums.
  }
  mpi::Block<Dim> with_images{{}, geometry.extents};
  for (int axis = 0; axis < Dim; ++axis) {
    if (geometry.periodic[axis]) {
      with_images.first[axis] = -geometry.extents[axis];
      with_images.extents[axis] *= 3;
    }
  }
  require(lies_within(own, partition.held) && lies_within(partition.held, with_images) &&
              lies_within(own, mpi::Block<Dim>{{}, geometry.extents}),
          "the block of ", tuple_text(own.extents), " cells from ", tuple_text(own.first),
          " must lie within the cells that are held, and those within the grid");
  if (geometry.escape_mask.size() != 0) {
    require_shape(geometry.escape_mask, own.extents, "the escape mask");
  }
}

/// The checks that look at a cell's neighbours cannot work on a bare block.
template <int Dim>
void require_neighbours(GridGeometry<Dim> const& geometry, Partition<Dim> const& partition)
{
  on_all_ranks(partition, [&] {
    require(partition.fill_halo || partition.own.extents == geometry.extents,
            "this check needs the whole grid, or a partition that can fill its halo");
  });
}

/// A shell around any cell of the block must find its cells in the halo.
void require_halo_for(detail::ShellPoints const& shells, detail::Cells const& cells)
{
  if (volume(cells.own.size) == 0) {
    return;
  }
  auto const per_axis = [](support::Cell cell) { return std::array{cell.i, cell.j, cell.k}; };
  auto const reach = per_axis(shells.reach());
  auto const halo_below = per_axis(cells.own.first);
  auto const halo_above = per_axis(cells.held - cells.own.first - cells.own.size);
  auto const beyond_below = per_axis(cells.origin);
  auto const beyond_above = per_axis(cells.whole - cells.origin - cells.held);
  for (int axis = 0; axis < 3; ++axis) {
    int const needed = std::min(reach[axis], per_axis(cells.whole)[axis]);
    // The halo may end at a face of the grid, unless the grid goes on beyond that.
    bool const may_end = !cells.ends[axis].periodic || per_axis(cells.wrap.period)[axis] != 0;
    require((halo_below[axis] >= needed || (may_end && beyond_below[axis] == 0)) &&
                (halo_above[axis] >= needed || (may_end && beyond_above[axis] == 0)),
            "the check of the search needs the halo that mpi::with_halo gives for these options");
  }
}

template <int Dim>
detail::CheckedGrid prepare_grid(ExecutionSpace const& space, GridGeometry<Dim> const& given,
                                 Options const& options, Partition<Dim> const& partition)
{
  GridGeometry<3> geometry(padded(given.extents, Index{1}));
  geometry.spacing = padded(given.spacing, 1.0);
  geometry.mirror = padded(given.mirror, false);
  geometry.mirror_high = padded(given.mirror_high, false);
  geometry.periodic = padded(given.periodic, false);
  geometry.vertex_centred = padded(given.vertex_centred, false);
  geometry.escape_layer = padded(given.escape_layer, Index{0});
  if (given.escape_mask.size() != 0) {
    geometry.escape_mask = with_three_axes<std::uint8_t const, Dim>(given.escape_mask);
  }

  using support::cell_from;
  support::Cell const own_first = cell_from(padded(partition.own.first, Index{0}));
  support::Cell const held_first = cell_from(padded(partition.held.first, Index{0}));
  detail::Cells cells{};
  cells.whole = cell_from(geometry.extents);
  cells.origin = held_first;
  cells.held = cell_from(padded(partition.held.extents, Index{1}));
  cells.own = {own_first - held_first, cell_from(padded(partition.own.extents, Index{1}))};
  cells.escapes = support::EscapeTest::of(geometry, own_first, held_first);
  support::PerAxis<Index> periods{};
  for (int axis = 0; axis < 3; ++axis) {
    Index const extent = geometry.extents[axis];
    if (extent == 1) {
      continue; // This axis is absent.
    }
    cells.ends[axis] = {geometry.mirror[axis], geometry.mirror_high[axis], geometry.periodic[axis],
                        geometry.vertex_centred[axis]};
    if (geometry.periodic[axis] && partition.held.extents == partition.own.extents) {
      periods[axis] = extent;
    }
  }
  cells.wrap = {cell_from(periods)};

  detail::CheckedGrid grid{space, cells, geometry.spacing, options, partition.sum, {}};
  if (partition.fill_halo) {
    grid.fill_halo = [fill = partition.fill_halo](detail::Flags const& flags) {
      if constexpr (Dim == 3) {
        fill(flags);
      } else {
        fill(Kokkos::subview(flags, 0, Kokkos::ALL, Kokkos::ALL));
      }
    };
  }
  return grid;
}

} // namespace

template <class Real, int Dim>
GridChecker<Real, Dim>::GridChecker(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
                                    Options const& options)
    : GridChecker(space, geometry, options, whole_grid(geometry))
{
}

template <class Real, int Dim>
GridChecker<Real, Dim>::GridChecker(ExecutionSpace const& space, GridGeometry<Dim> const& geometry,
                                    Options const& options, Partition<Dim> partition)
    : space_(space), geometry_(geometry), options_(options), partition_(std::move(partition))
{
  require(static_cast<bool>(partition_.sum), "a partition needs a function that sums over ranks");
  on_all_ranks(partition_, [&] {
    validate(options);
    require_valid(geometry, partition_);
  });
}

template <class Real, int Dim>
template <class T>
GridView<T, 3> GridChecker<Real, Dim>::checked(GridView<T, Dim> const& field,
                                               char const* name) const
{
  on_all_ranks(partition_, [&] {
    if (cells_of(partition_.own) != 0) {
      require_shape(field, partition_.held.extents, name);
    }
  });
  return with_three_axes<T, Dim>(field);
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_depths(Field const& tau) const
{
  return detail::check_depths<Real>(prepare_grid(space_, geometry_, options_, partition_),
                                    checked<Real const>(tau, "tau"));
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_chains(Field const& kappa, Field const& tau,
                                            Successors const& successors) const
{
  require_neighbours(geometry_, partition_);
  detail::Steps const steps{checked<std::uint8_t const>(successors, "the successors' View"), Dim};
  return detail::check_chains<Real>(prepare_grid(space_, geometry_, options_, partition_),
                                    checked<Real const>(kappa, "kappa"),
                                    checked<Real const>(tau, "tau"), steps);
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_search(Field const& kappa, Field const& tau,
                                            Successors const& successors) const
{
  require_neighbours(geometry_, partition_);
  Options options = options_;
  if (partition_.fill_halo && options.max_radius == 0) {
    options.max_radius = mpi::usual_max_radius; // The solver has done the same.
  }
  detail::CheckedGrid const grid = prepare_grid(space_, geometry_, options, partition_);
  detail::ShellPoints const shells(grid.cells, grid.spacing, options);
  on_all_ranks(partition_, [&] { require_halo_for(shells, grid.cells); });
  detail::Steps const steps{checked<std::uint8_t const>(successors, "the successors' View"), Dim};
  return detail::check_search<Real>(grid, shells, checked<Real const>(kappa, "kappa"),
                                    checked<Real const>(tau, "tau"), steps);
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_least_cost(Field const& kappa, Field const& tau) const
{
  require_neighbours(geometry_, partition_);
  return detail::check_least_cost<Real>(prepare_grid(space_, geometry_, options_, partition_),
                                        checked<Real const>(kappa, "kappa"),
                                        checked<Real const>(tau, "tau"));
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_slopes(Field const& kappa, Field const& tau) const
{
  require_neighbours(geometry_, partition_);
  return detail::check_slopes<Real>(prepare_grid(space_, geometry_, options_, partition_),
                                    checked<Real const>(kappa, "kappa"),
                                    checked<Real const>(tau, "tau"));
}

template <class Real, int Dim>
Faults GridChecker<Real, Dim>::check_rays(Field const& kappa, Field const& tau) const
{
  on_all_ranks(partition_, [&] {
    require(partition_.own.extents == geometry_.extents, "the check of rays needs the whole grid");
  });
  return detail::check_rays<Real>(prepare_grid(space_, geometry_, options_, partition_),
                                  checked<Real const>(kappa, "kappa"),
                                  checked<Real const>(tau, "tau"));
}

template class GridChecker<float, 2>;
template class GridChecker<float, 3>;
template class GridChecker<double, 2>;
template class GridChecker<double, 3>;

} // namespace moda::verify

// If the logarithm of the transparency changes by at most s[i] from a cell to the next along axis
// i, it changes by at most |s| |d| over an offset d. That is nearly tight in a smooth field.
#include <moda/grid/detail/shell_bounds.hpp>

#include <moda/grid/detail/transparency.hpp>

namespace moda::detail {
namespace {

/// Bounds the change from each cell of a brick to the next. Bricks at the high faces or with an
/// escape cell get no bound.
template <int W, class Real>
KOKKOS_FORCEINLINE_FUNCTION Slopes measure_slopes(Cell size, CellSet const& interior,
                                                  Field<Real> const& transparency, Cell low)
{
  using L = Lanes<Real, W>;
  using Reals = typename L::Reals;
  Cell const next{size.z > 1 ? 1 : 0, size.y > 1 ? 1 : 0, 1};
  Cell const shape{next.z != 0 ? brick.z : 1, next.y != 0 ? brick.y : 1, brick.x};
  if (!contains(size, low + shape - Cell{1, 1, 1} + next) || !interior.has(low)) {
    return {infinity<float>, infinity<float>, infinity<float>};
  }
  Reals steepest[3] = {L::all(1), L::all(1), L::all(1)};
  for (int z = 0; z < shape.z; ++z) {
    for (int y = 0; y < shape.y; ++y) {
      for (int x = 0; x < shape.x; x += W) {
        Index const place = transparency.at(low + Cell{z, y, x});
        Reals const own = L::load(transparency.values, place);
        auto const compare = [&](Reals& ratio, Cell step) {
          Reals const other = L::load(transparency.values, place + transparency.at(step));
          ratio = max(max(own, other) / min(own, other), ratio);
        };
        compare(steepest[0], {next.z, 0, 0});
        compare(steepest[1], {0, next.y, 0});
        compare(steepest[2], {0, 0, next.x});
      }
    }
  }
  // log(r) is at most r - 1. The constant covers rounding.
  auto const slope = [](Reals ratios) {
    Real largest = 1;
    for (int i = 0; i < W; ++i) {
      largest = max(largest, L::lane(ratios, i));
    }
    return static_cast<float>(min(largest, Real{1e6}) - 1) + 1e-6F;
  };
  return {slope(steepest[0]), slope(steepest[1]), slope(steepest[2])};
}

/// Counts the shells around a brick over which the logarithm changes by less than `needed`.
KOKKOS_INLINE_FUNCTION int count_hopeless_shells(ShellBounds const& bounds,
                                                 Array<Shell> const& shells, float needed,
                                                 Cell which)
{
  constexpr int widest_reach = 16; // beyond it, reading the slopes costs more than it saves
  Slopes steepest = bounds.slopes(flatten(bounds.bricks, which));
  auto const too_steep = [&](Shell const& shell) {
    float const squared =
        steepest.z * steepest.z + steepest.y * steepest.y + steepest.x * steepest.x;
    return !(squared * shell.farthest * shell.farthest < needed * needed);
  };
  Cell covered{};
  int count = 0;
  for (; count < min(shells.extent_int(0), 255); ++count) {
    Shell const shell = shells(count);
    Cell const reach = divide_up(shell.reach, brick);
    if (too_steep(shell) || max(shell.reach.z, max(shell.reach.y, shell.reach.x)) > widest_reach ||
        !contains(bounds.bricks, which - reach) || !contains(bounds.bricks, which + reach)) {
      break;
    }
    if (reach.z > covered.z || reach.y > covered.y || reach.x > covered.x) {
      covered = reach;
      for (int z = -reach.z; z <= reach.z; ++z) {
        for (int y = -reach.y; y <= reach.y; ++y) {
          for (int x = -reach.x; x <= reach.x; ++x) {
            Slopes const near = bounds.slopes(flatten(bounds.bricks, which + Cell{z, y, x}));
            steepest = {max(steepest.z, near.z), max(steepest.y, near.y), max(steepest.x, near.x)};
          }
        }
      }
      if (too_steep(shell)) {
        break;
      }
    }
  }

  return count;
}

UnevenRange all_bricks(Launch const& launch, ShellBounds const& bounds)
{
  return {launch.space, 0, volume(bounds.bricks), Kokkos::ChunkSize(256)};
}

template <int W, class Real>
void measure_all_slopes(Launch const& launch, CellSet const& interior,
                        Field<Real> const& transparency, ShellBounds const& bounds)
{
  Cell const size = launch.size;
  Kokkos::parallel_for(
      "moda::grid::measure_slopes", all_bricks(launch, bounds), KOKKOS_LAMBDA(Index index) {
        bounds.slopes(index) = measure_slopes<W>(size, interior, transparency,
                                                 unflatten(bounds.bricks, index) * brick);
      });
}

} // namespace

template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, Field<Real> const& transparency,
                  Array<Shell> const& shells, double f_dec, ShellBounds const& bounds)
{
  with_lanes<Real>(launch, [&](auto lanes) {
    measure_all_slopes<decltype(lanes)::width>(launch, interior, transparency, bounds);
  });
  // An escape cell is a hit whatever f_dec is.
  double const least_hit = min(1 / f_dec, double{outside<Real> / clearest<Real>} / 2);
  auto const needed = static_cast<float>(std::log(least_hit) * (1 - 1e-5));
  Kokkos::parallel_for(
      "moda::grid::count_hopeless_shells", all_bricks(launch, bounds), KOKKOS_LAMBDA(Index index) {
        bounds.first_shells(index) = static_cast<std::uint8_t>(
            count_hopeless_shells(bounds, shells, needed, unflatten(bounds.bricks, index)));
      });
}

template void bound_shells(Launch const&, CellSet const&, Field<float> const&, Array<Shell> const&,
                           double, ShellBounds const&);
template void bound_shells(Launch const&, CellSet const&, Field<double> const&, Array<Shell> const&,
                           double, ShellBounds const&);

} // namespace moda::detail

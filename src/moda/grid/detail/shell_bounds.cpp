// A walk from a cell to a sample, one axis at a time, cannot gain more transparency than the
// steepest slopes nearby allow. In a smooth field that bound is nearly tight: it rules out the
// small shells, and all of the next ones but the side that faces down the opacity gradient.
#include <moda/grid/detail/shell_bounds.hpp>

#include <moda/grid/detail/transparency.hpp>

namespace moda::detail {
namespace {

/// No slope is taken as steeper. One step of it is more than any hit needs.
constexpr float unbounded = 1e6F;

/// Bricks at the high faces, or that start with an escape cell, are not measured.
template <int W, class Real>
KOKKOS_FORCEINLINE_FUNCTION Slopes measure_slopes(Cell size, CellSet const& interior,
                                                  Field<Real> const& transparency, Cell low)
{
  using L = Lanes<Real, W>;
  using Reals = typename L::Reals;
  Cell const next{size.z > 1 ? 1 : 0, size.y > 1 ? 1 : 0, 1};
  Cell const shape{next.z != 0 ? brick.z : 1, next.y != 0 ? brick.y : 1, brick.x};
  if (!contains(size, low + shape - Cell{1, 1, 1} + next) || !interior.has(low)) {
    return {{unbounded, unbounded, unbounded, unbounded, unbounded, unbounded}};
  }
  Index const strides[3] = {next.z * transparency.at.z, next.y * transparency.at.y,
                            transparency.at.x};
  Reals most[3] = {};
  Reals least[3] = {L::all(infinity<Real>), L::all(infinity<Real>), L::all(infinity<Real>)};
  for (int z = 0; z < shape.z; ++z) {
    for (int y = 0; y < shape.y; ++y) {
      for (int x = 0; x < shape.x; x += W) {
        Index const place = transparency.at(low + Cell{z, y, x});
        Reals const inverse = 1 / L::load(transparency.values, place);
        MODA_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          Reals const ratio = L::load(transparency.values, place + strides[axis]) * inverse;
          most[axis] = max(ratio, most[axis]);
          least[axis] = min(ratio, least[axis]);
        }
      }
    }
  }
  // log(r) is at most r - 1. The constant covers rounding.
  auto const slope = [](Real ratio) {
    return static_cast<float>(min(ratio, Real{unbounded})) - 0.999998F;
  };
  Slopes slopes{};
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    slopes[axis] = slope(L::largest(most[axis]));
    slopes[axis + 3] = slope(-1 / L::largest(-least[axis]));
  }
  return slopes;
}

template <class Real>
struct FindProspects {
  /// Beyond it, reading the slopes costs more than it saves.
  static constexpr int widest_reach = 16;
  static constexpr int length = search_brick.x / brick.x;

  ShellBounds bounds;
  ShellTable<Real> table;
  /// The rise in the logarithm that makes a hit.
  float needed;

  KOKKOS_FUNCTION void operator()(Index index) const
  {
    Cell const first = unflatten(bounds.search_bricks, index) * Cell{1, 1, length};
    Cell const last = first + Cell{0, 0, length - 1};
    Prospects found{0, {}};
    for (auto& bits : found.group_bits) {
      bits = 255;
    }
    Slopes steepest = bounds.slopes(flatten(bounds.bricks, first));
    Cell covered{-1, -1, -1};
    for (int s = 0;
         s < min(table.shells.extent_int(0), found.first_shell + Prospects::known_shells); ++s) {
      Shell const shell = table.shells(s);
      Cell const reach = divide_up(shell.reach, brick);
      if (min(steepest[2], steepest[5]) > unbounded / 2 ||
          max(shell.reach.z, max(shell.reach.y, shell.reach.x)) > widest_reach ||
          !contains(bounds.bricks, first - reach) || !contains(bounds.bricks, last + reach)) {
        break;
      }
      if (reach.z > covered.z || reach.y > covered.y || reach.x > covered.x) {
        covered = reach;
        steepest = steepest_in(first - reach, last + reach, steepest);
      }
      std::uint8_t const bits = possible_groups(shell, steepest);
      if (bits == 0 && s == found.first_shell) {
        ++found.first_shell;
      } else if (found.group_bits[s - found.first_shell] = bits; bits == 255) {
        break;
      }
    }
    bounds.prospects(index) = found;
  }

  KOKKOS_FUNCTION Slopes steepest_in(Cell low, Cell high, Slopes steepest) const
  {
    for (int z = low.z; z <= high.z; ++z) {
      for (int y = low.y; y <= high.y; ++y) {
        for (int x = low.x; x <= high.x; ++x) {
          Slopes const& near = bounds.slopes(flatten(bounds.bricks, {z, y, x}));
          for (int way = 0; way < Slopes::padded; ++way) {
            steepest[way] = max(steepest[way], near[way]);
          }
        }
      }
    }
    return steepest;
  }

  KOKKOS_FUNCTION std::uint8_t possible_groups(Shell const& shell, Slopes const& slopes) const
  {
    float squared = 0;
    for (int axis = 0; axis < 3; ++axis) {
      float const slope = max(slopes[axis], slopes[axis + 3]);
      squared += slope * slope;
    }
    if (squared * shell.farthest * shell.farthest < needed * needed) {
      return 0;
    }
    auto const rise = [&](int cells, int axis) {
      // Of the two products, the one for the way that `cells` points is never the smaller.
      return max(static_cast<float>(cells) * slopes[axis],
                 static_cast<float>(-cells) * slopes[axis + 3]);
    };
    unsigned bits = 0;
    for (int g = 0; shell.begin + g * sample_group < shell.end; ++g) {
      for (int k = 0; k < sample_group; ++k) {
        Cell const d = table.samples(shell.begin + g * sample_group + k).offset;
        if (rise(d.z, 0) + rise(d.y, 1) + rise(d.x, 2) >= needed) {
          bits |= 1U << (g % 8);
          break;
        }
      }
    }
    return static_cast<std::uint8_t>(bits);
  }
};

UnevenRange all_of(Launch const& launch, Cell bricks)
{
  return {launch.space, 0, volume(bricks), Kokkos::ChunkSize(256)};
}

template <int W, class Real>
void measure_all_slopes(Launch const& launch, CellSet const& interior,
                        Field<Real> const& transparency, ShellBounds const& bounds)
{
  Cell const size = launch.size;
  Kokkos::parallel_for(
      "moda::grid::measure_slopes", all_of(launch, bounds.bricks), KOKKOS_LAMBDA(Index index) {
        bounds.slopes(index) = measure_slopes<W>(size, interior, transparency,
                                                 unflatten(bounds.bricks, index) * brick);
      });
}

} // namespace

template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, Field<Real> const& transparency,
                  ShellTable<Real> const& table, double f_dec, ShellBounds const& bounds)
{
  with_lanes<Real>(launch, [&](auto lanes) {
    measure_all_slopes<decltype(lanes)::width>(launch, interior, transparency, bounds);
  });
  // An escape cell is a hit whatever f_dec is.
  double const least_hit = min(1 / f_dec, double{outside<Real> / clearest<Real>} / 2);
  auto const needed = static_cast<float>(std::log(least_hit) * (1 - 1e-5));
  Kokkos::parallel_for("moda::grid::find_prospects", all_of(launch, bounds.search_bricks),
                       FindProspects<Real>{bounds, table, needed});
}

template void bound_shells(Launch const&, CellSet const&, Field<float> const&,
                           ShellTable<float> const&, double, ShellBounds const&);
template void bound_shells(Launch const&, CellSet const&, Field<double> const&,
                           ShellTable<double> const&, double, ShellBounds const&);

} // namespace moda::detail

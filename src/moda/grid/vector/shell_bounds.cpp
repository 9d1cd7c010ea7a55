#include <moda/grid/vector/shell_bounds.hpp>

#include <moda/grid/stages/mean_free_path.hpp>

namespace moda::detail::vector {
namespace {

/// The slope of a brick that is not measured. One cell of it rises by more than any hit needs.
constexpr float unbounded = 1e6F;

constexpr std::uint8_t all_groups = 255;

/// Turns the ratio of two mean free paths into a bound on its logarithm.
template <class Real>
float slope_of(Real ratio)
{
  // log(r) is at most r - 1. Subtracting a little less than 1 covers the rounding of the ratio.
  return static_cast<float>(min(ratio, Real{unbounded})) - 0.999998F;
}

template <class Real>
struct BrickMeasures {
  Slopes slopes;
  Real longest;
};

/// The slopes between the cells of the brick that starts at `low` and their next neighbours, and
/// its longest mean free path. Bricks at the high faces, and those that start with an escape cell,
/// are not worth measuring.
template <class L, class Real>
KOKKOS_FORCEINLINE_FUNCTION BrickMeasures<Real>
measure_brick(Cell size, CellSet const& interior, RowField<Real> const& free_path, Cell low)
{
  using Reals = typename L::Reals;
  Cell const next{int{size.i > 1}, int{size.j > 1}, 1};
  Cell const shape{size.i > 1 ? brick.i : 1, size.j > 1 ? brick.j : 1, brick.k};
  if (!contains(size, low + shape - Cell{1, 1, 1} + next) || !interior.has(low)) {
    return {{unbounded, unbounded, unbounded, unbounded, unbounded, unbounded},
            outside_free_path<Real>};
  }
  Index const to_next[3] = {next.i * free_path.strides.i, next.j * free_path.strides.j,
                            free_path.strides.k};
  Reals const infinite = L::all(infinity<Real>);
  Reals longest{};
  Reals largest_ratio[3] = {};
  Reals least_ratio[3] = {infinite, infinite, infinite};
  for (int i = 0; i < shape.i; ++i) {
    for (int j = 0; j < shape.j; ++j) {
      for (int k = 0; k < shape.k; k += L::width) {
        Index const place = free_path.strides(low + Cell{i, j, k});
        Reals const own = L::load(free_path.values, place);
        Reals const inverse = 1 / own;
        longest = max(own, longest);
        MODA_UNROLL
        for (int axis = 0; axis < 3; ++axis) {
          Reals const ratio = L::load(free_path.values, place + to_next[axis]) * inverse;
          largest_ratio[axis] = max(ratio, largest_ratio[axis]);
          least_ratio[axis] = min(ratio, least_ratio[axis]);
        }
      }
    }
  }
  Slopes slopes{};
  MODA_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    Real const least = -L::largest(-least_ratio[axis]);
    slopes.toward[axis] = slope_of(L::largest(largest_ratio[axis]));
    slopes.toward[axis + 3] = slope_of(1 / least);
  }
  return {slopes, L::largest(longest)};
}

/// The longest mean free path in the bricks that a zone overlaps if it starts in the brick `first`.
template <class Real>
Real majorant_from(ShellBounds<Real> const& bounds, Cell first, bool is_2d)
{
  // In a 2D grid, nothing is ever offset along i.
  Cell const last = first + Cell{is_2d ? 0 : 1, 1, zone.k / brick.k};
  if (!contains(bounds.bricks, last)) {
    return outside_free_path<Real>;
  }
  Real majorant = 0;
  for (int i = first.i; i <= last.i; ++i) {
    for (int j = first.j; j <= last.j; ++j) {
      for (int k = first.k; k <= last.k; ++k) {
        majorant = max(bounds.longest(flatten(bounds.bricks, {i, j, k})), majorant);
      }
    }
  }
  return majorant;
}

/// The kernel that finds the candidates of one zone.
template <class Real>
struct FindCandidates {
  ShellBounds<Real> bounds;
  ShellTable<Real> table;
  /// The rise in the logarithm that makes a hit.
  float needed_rise;
  int widest_pruned_shell;

  void operator()(Index index) const
  {
    constexpr int bricks_in_zone = zone.k / brick.k;
    Cell const first = unflatten(bounds.zones, index) * Cell{1, 1, bricks_in_zone};
    Cell const last = first + Cell{0, 0, bricks_in_zone - 1};

    Candidates found{0, {}};
    std::fill_n(found.group_bits, pruned_shells, all_groups);
    Slopes steepest = bounds.slopes(flatten(bounds.bricks, first));
    // `steepest` covers the bricks up to this far from the zone.
    Cell covered{-1, -1, -1};
    for (int s = 0; s < table.shells.extent_int(0); ++s) {
      Shell const shell = table.shells(s);
      Cell const reach = divide_up(shell.reach, brick);
      if (s == found.first_shell + pruned_shells || !is_worth_pruning(shell, steepest) ||
          !contains(bounds.bricks, first - reach) || !contains(bounds.bricks, last + reach)) {
        break;
      }
      if (reach.i > covered.i || reach.j > covered.j || reach.k > covered.k) {
        covered = reach;
        steepest = steepest_in(first - reach, last + reach, steepest);
      }
      std::uint8_t const groups = possible_groups(shell, steepest);
      if (groups == 0 && s == found.first_shell) {
        ++found.first_shell;
        continue;
      }
      found.group_bits[s - found.first_shell] = groups;
      if (groups == all_groups) {
        break;
      }
    }
    bounds.candidates(index) = found;
  }

  bool is_worth_pruning(Shell const& shell, Slopes const& steepest) const
  {
    // A brick that was not measured is unbounded in every direction, so one axis tells. One such
    // direction alone may be the rise toward an escape cell, which still leaves the others to
    // prune.
    bool const is_measured = min(steepest.up(2), steepest.down(2)) <= unbounded / 2;
    return is_measured &&
           max(shell.reach.i, max(shell.reach.j, shell.reach.k)) <= widest_pruned_shell;
  }

  /// Raises `steepest` to the slopes of the bricks from `low` to `high`.
  Slopes steepest_in(Cell low, Cell high, Slopes steepest) const
  {
    for (int i = low.i; i <= high.i; ++i) {
      for (int j = low.j; j <= high.j; ++j) {
        for (int k = low.k; k <= high.k; ++k) {
          Slopes const& other = bounds.slopes(flatten(bounds.bricks, {i, j, k}));
          for (std::size_t way = 0; way < std::size(steepest.toward); ++way) {
            steepest.toward[way] = max(steepest.toward[way], other.toward[way]);
          }
        }
      }
    }
    return steepest;
  }

  /// The groups that hold a sample toward which the slopes allow the needed rise.
  std::uint8_t possible_groups(Shell const& shell, Slopes const& slopes) const
  {
    // By the Cauchy-Schwarz inequality, the length of the gradient can rule out the whole shell.
    float gradient_squared = 0;
    for (int axis = 0; axis < 3; ++axis) {
      float const slope = max(slopes.up(axis), slopes.down(axis));
      gradient_squared += slope * slope;
    }
    if (gradient_squared * shell.farthest * shell.farthest < needed_rise * needed_rise) {
      return 0;
    }
    using L = Lanes<float, std::min(lane_width<float>, sample_group)>;
    Word groups = 0;
    for (int group = 0; shell.begin + group * sample_group < shell.end; ++group) {
      GroupOffsets const& offsets = table.groups(shell.begin / sample_group + group);
      for (int n = 0; n < sample_group; n += L::width) {
        auto const rise = [&](int axis) {
          // Of the two products, the one for the way that `cells` points is never the smaller.
          auto const cells = L::load(&offsets.along[axis][n]);
          return max(cells * slopes.up(axis), -cells * slopes.down(axis));
        };
        groups |= Word{any(rise(0) + rise(1) + rise(2) >= needed_rise)} << (group % 8);
      }
    }
    return static_cast<std::uint8_t>(groups);
  }
};

} // namespace

template <class Real>
void bound_shells(Launch const& launch, CellSet const& interior, RowField<Real> const& free_path,
                  ShellTable<Real> const& table, double f_dec, ShellBounds<Real> const& bounds)
{
  int const chunk = tuning().chunk_items;
  Cell const size = launch.size;
  with_lanes<Real>(launch, [&](auto lanes) {
    using L = decltype(lanes);
    for_each_in_chunks(launch.space, "moda::vector::measure_slopes", volume(bounds.bricks), chunk,
                       [=](Index index) {
                         Cell const low = unflatten(bounds.bricks, index) * brick;
                         auto const measures = measure_brick<L>(size, interior, free_path, low);
                         bounds.slopes(index) = measures.slopes;
                         bounds.longest(index) = measures.longest;
                       });
  });

  for_each_in_chunks(launch.space, "moda::vector::find_majorants", volume(bounds.bricks), chunk,
                     [=](Index index) {
                       bounds.majorants(index) =
                           majorant_from(bounds, unflatten(bounds.bricks, index), size.i == 1);
                     });

  // The outside makes a hit however small f_dec is. The margin covers the rounding of the sums.
  double const least_ratio =
      min(1 / f_dec, double{outside_free_path<Real> / longest_free_path<Real>} / 2);
  auto const needed_rise = static_cast<float>(std::log(least_ratio) * (1 - 1e-5));
  for_each_in_chunks(
      launch.space, "moda::vector::find_candidates", volume(bounds.zones), chunk,
      FindCandidates<Real>{bounds, table, needed_rise, tuning().widest_pruned_shell});
}

template void bound_shells(Launch const&, CellSet const&, RowField<float> const&,
                           ShellTable<float> const&, double, ShellBounds<float> const&);
template void bound_shells(Launch const&, CellSet const&, RowField<double> const&,
                           ShellTable<double> const&, double, ShellBounds<double> const&);

} // namespace moda::detail::vector

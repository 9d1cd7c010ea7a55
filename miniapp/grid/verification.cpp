#include "grid/verification.hpp"

#include "problems/position.hpp"

namespace miniapp {
namespace {

using moda::detail::infinity;
using moda::detail::magnitude;
using moda::detail::Word;

template <class Real, class IsFaulty>
Index count_cells(GridResult<Real> const& result, IsFaulty const& is_faulty)
{
  return result.world.sum(reduce_cells<Kokkos::Sum<Index>>(
      "moda::app::verify", result.grid.region(),
      KOKKOS_LAMBDA(Cell cell, Index & sum) { sum += is_faulty(cell) ? 1 : 0; }));
}

void note(Faults& faults, char const* fault, Index count)
{
  if (count != 0) {
    faults.push_back(concat(fault, " in ", count, count == 1 ? " cell" : " cells"));
  }
}

KOKKOS_INLINE_FUNCTION Cell step_of(std::uint8_t successor)
{
  auto const step = moda::successor_step<3>(successor);
  return {step[0], step[1], step[2]};
}

/// Picks a few thousand cells.
struct Sampled {
  Cell whole, origin;

  KOKKOS_FUNCTION bool operator()(Cell cell) const
  {
    return mixed(flatten(whole, origin + cell)) % (volume(whole) / 4096 + 1) == 0;
  }
};

/// The optical depth of a step, in double precision.
template <class Real>
struct StepCost {
  Field<Real> kappa;
  bool end_points;
  /// By successor byte.
  moda::detail::Array<double> lengths;

  explicit StepCost(GridResult<Real> const& result)
      : kappa(result.kappa), end_points(result.options.paper)
  {
    std::vector<double> values(256);
    for (int byte = 0; byte < 256; ++byte) {
      Cell const d = step_of(byte);
      auto const& h = result.grid.geometry.spacing;
      values[byte] = std::hypot(d.z * h[0], d.y * h[1], d.x * h[2]);
    }
    lengths = moda::detail::upload({}, "moda::app::step_lengths", values);
  }

  KOKKOS_FUNCTION double operator()(Cell a, std::uint8_t byte) const
  {
    Cell const d = step_of(byte);
    Cell const v = end_points ? Cell{} : Cell{d.z / 2, d.y / 2, d.x / 2};
    return lengths(byte) / 4 *
           (double{at(kappa, a)} + at(kappa, a + v) + at(kappa, a + d - v) + at(kappa, a + d));
  }
};

/// Where the depth falls along a step, that step is on no loop. So only level stretches need a
/// walk.
template <class Real>
struct NeverEscapes {
  Cell size;
  Region own;
  Escapes escapes;
  Successors successors;
  Field<Real> tau;
  /// One bit for each cell that is known to get off its level, so that no stretch is walked twice.
  Kokkos::View<Word*, moda::MemorySpace, Kokkos::MemoryTraits<Kokkos::Atomic>> cleared;

  /// Under MPI: the cells whose chain is known to escape.
  Field<std::uint8_t> confirmed;

  KOKKOS_FUNCTION Cell next(Cell cell) const { return cell + step_of(at(successors, cell)); }

  KOKKOS_FUNCTION bool gets_off(Cell cell) const
  {
    Index const place = flatten(size, cell);
    if (!own.has(cell)) {
      return at(confirmed, cell) != 0;
    }
    return escapes(cell) || at(tau, next(cell)) < at(tau, cell) ||
           (Word{cleared(place / 64)} >> (place % 64) & 1) != 0;
  }

  KOKKOS_FUNCTION bool operator()(Cell start) const
  {
    // Brent's method: a loop brings the walk back to where it was at the last power of two.
    Index milestone = -1;
    Index steps = 0;
    for (Cell cell = start; !gets_off(cell); cell = next(cell), ++steps) {
      if (flatten(size, cell) == milestone || !own.has(cell)) {
        return true;
      }
      milestone = (steps & (steps - 1)) == 0 ? flatten(size, cell) : milestone;
    }
    for (Cell cell = start; steps > 0; cell = next(cell), --steps) {
      Index const place = flatten(size, cell);
      cleared(place / 64) |= Word{1} << (place % 64);
    }
    return false;
  }
};

/// A level stretch that runs on into another block waits for that rank's word, round by round.
template <class Real, class FillHalo>
Index count_never_escaping(GridResult<Real> const& result, Successors const& successors,
                           FillHalo const& fill_halo)
{
  GridFrame const& grid = result.grid;
  NeverEscapes<Real> never{grid.size(), grid.region(), Escapes(grid), successors, result.tau, {},
                           {}};
  never.cleared = decltype(never.cleared)("moda::app::cleared", volume(grid.size()) / 64 + 1);
  if (result.world.size() == 1) {
    return count_cells(result, never);
  }
  never.confirmed = grid.make_field<std::uint8_t>("moda::app::confirmed");
  for (Index before = -1;; fill_halo(never.confirmed)) {
    Index const count = count_cells(
        result, KOKKOS_LAMBDA(Cell cell) {
          at(never.confirmed, cell) = never(cell) ? 0 : 1;
          return at(never.confirmed, cell) == 0;
        });
    if (count == 0 || std::exchange(before, count) == count) {
      return count;
    }
  }
}

} // namespace

template <class Real>
Faults GridResult<Real>::check_depths() const
{
  Escapes const escapes(grid);
  auto const depth = tau;
  auto const boundary = static_cast<Real>(options.tau_boundary);
  Faults faults;
  note(faults, "tau is not finite, or is below tau_boundary,",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell cell) {
             return !(at(depth, cell) >= boundary && at(depth, cell) < infinity<Real>);
           }));
  note(faults, "an escape cell does not hold tau_boundary",
       count_cells(
           *this,
           KOKKOS_LAMBDA(Cell cell) { return at(depth, cell) != boundary && escapes(cell); }));
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_chains(
    Successors const& successors,
    std::function<void(Field<std::uint8_t> const&)> const& fill_halo) const
{
  Cell const size = grid.size();
  Escapes const escapes(grid);
  Faults faults;
  note(faults, "the successor is outside the grid",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell cell) {
             return !escapes(cell) && !contains(size, cell + step_of(at(successors, cell)));
           }));
  if (!faults.empty()) {
    return faults; // the other checks would follow it
  }

  StepCost<Real> const cost(*this);
  auto const depth = tau;
  double const rounding = 4 * std::numeric_limits<Real>::epsilon();
  double const underflow = std::numeric_limits<Real>::min();
  note(faults, "tau is not its successor's plus the step",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell a) {
             if (escapes(a)) {
               return false;
             }
             Cell const b = a + step_of(at(successors, a));
             double const expected = at(depth, b) + cost(a, at(successors, a));
             return !(magnitude(at(depth, a) - expected) <= rounding * expected + underflow) ||
                    at(depth, a) < at(depth, b);
           }));
  note(faults, "the chain never escapes", count_never_escaping(*this, successors, fill_halo));
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_no_cheaper_step() const
{
  Cell const size = grid.size();
  Escapes const escapes(grid);
  Sampled const sampled{grid.whole(), grid.origin()};
  StepCost<Real> const cost(*this);
  auto const depth = tau;
  int const longest_squared = options.method == moda::Method::relax6    ? 1
                              : options.method == moda::Method::relax26 ? 3
                                                                        : 9;
  // Relaxation counts a rounding for each step, so a longer path may lose a tie.
  double const rounding = 1e-5 + 100.0 * (sampled.whole.z + sampled.whole.y + sampled.whole.x) *
                                     std::numeric_limits<Real>::epsilon();
  double const underflow = std::numeric_limits<Real>::min();
  Faults faults;
  note(faults, "another step would give a lower tau",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell a) {
             bool cheaper = false;
             for (int byte = escapes(a) || !sampled(a) ? 125 : 0; byte < 125; ++byte) {
               Cell const d = step_of(byte);
               cheaper =
                   cheaper ||
                   (((d.z | d.y | d.x) & 1) != 0 &&
                    d.z * d.z + d.y * d.y + d.x * d.x <= longest_squared && contains(size, a + d) &&
                    (at(depth, a + d) + cost(a, byte)) * (1 + rounding) + underflow < at(depth, a));
             }
             return cheaper;
           }));
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_slopes() const
{
  Cell const size = grid.size();
  Escapes const escapes(grid);
  StepCost<Real> const cost(*this);
  auto const depth = tau;
  double const rounding = 8 * std::numeric_limits<Real>::epsilon();
  double const underflow = 4 * std::numeric_limits<Real>::min();
  Faults faults;
  note(faults, "the eikonal equation has not converged",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell a) {
             // The squared slope over the opacity, with the depth rounded down and up.
             double low = 0;
             double high = 0;
             double const slack = rounding * at(depth, a) + underflow;
             for (int digit = 1; digit <= 25; digit *= 5) {
               double steepest[2] = {};
               for (int byte = 62 - digit; byte <= 62 + digit; byte += 2 * digit) {
                 if (Cell const b = a + step_of(byte); contains(size, b)) {
                   double const rise = double{at(depth, a)} - at(depth, b);
                   // The surface lies from a tenth of the way to an escape cell up to all of it.
                   double const price = moda::detail::max(
                       escapes(b) ? cost.lengths(byte) * at(cost.kappa, a) : cost(a, byte),
                       underflow / 4);
                   steepest[0] = moda::detail::max(steepest[0], (rise - slack) / price);
                   steepest[1] = moda::detail::max(steepest[1],
                                                   (rise + slack) / price * (escapes(b) ? 10 : 1));
                 }
               }
               low += steepest[0] * steepest[0];
               high += steepest[1] * steepest[1];
             }
             return !escapes(a) && !(high >= 0.79 * 0.79 && low <= 2 * 1.26 * 1.26);
           }));
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_rays() const
{
  Cell const size = grid.size();
  Escapes const escapes(grid);
  Sampled const sampled{grid.whole(), grid.origin()};
  StepCost<Real> const cost(*this);
  auto const depth = tau;
  auto const boundary = static_cast<Real>(options.tau_boundary);
  // Each step of a ray may round.
  double const rounding = (4.0 + size.z + size.y + size.x) * std::numeric_limits<Real>::epsilon();
  double const underflow = std::numeric_limits<Real>::min();
  Faults faults;
  note(faults, "tau is not the least depth along the rays",
       count_cells(
           *this, KOKKOS_LAMBDA(Cell start) {
             if (escapes(start) || !sampled(start)) {
               return false;
             }
             double least = infinity<double>;
             for (int byte = 0; byte < 125; ++byte) {
               Cell const d = step_of(byte);
               bool const is_step =
                   ((d.z | d.y | d.x) & 1) != 0; // the others are zero, or twice a step
               double sum = boundary;
               Cell cell = start;
               for (; is_step && !escapes(cell) && contains(size, cell + d); cell = cell + d) {
                 sum += cost(cell, byte);
               }
               least = escapes(cell) ? moda::detail::min(sum, least) : least;
             }
             return !(magnitude(at(depth, start) - least) <=
                      rounding * at(depth, start) + underflow);
           }));
  return faults;
}

template <class Real>
std::uint64_t checksum_of(GridFrame const& grid, Bins<Real> const& tau, int first_bin)
{
  Cell const whole = grid.whole();
  Cell const origin = grid.origin();
  std::uint64_t checksum = 0;
  for (int bin = 0; bin < tau.extent_int(0); ++bin) {
    auto const depth = bin_of(tau, bin);
    Index const before = (first_bin + bin) * volume(whole);
    checksum += reduce_cells<Kokkos::Sum<std::uint64_t>>(
        "moda::app::checksum", grid.region(), KOKKOS_LAMBDA(Cell cell, std::uint64_t & sum) {
          auto const bits = moda::detail::bit_cast<std::uint64_t>(double{at(depth, cell)});
          sum += mixed(bits + mixed(before + flatten(whole, origin + cell)));
        });
  }
  return checksum;
}

template std::uint64_t checksum_of(GridFrame const&, Bins<float> const&, int);
template std::uint64_t checksum_of(GridFrame const&, Bins<double> const&, int);
template struct GridResult<float>;
template struct GridResult<double>;

} // namespace miniapp

#include "grid/verification.hpp"

#include "problems/position.hpp"

namespace miniapp {
namespace {

using moda::detail::infinity;
using moda::detail::magnitude;
using moda::detail::Word;
using Successors = moda::GridView<std::uint8_t const, 3>;

template <class IsFaulty>
void check_cells(Faults& faults, char const* fault, Cell size, IsFaulty const& is_faulty)
{
  auto const count = reduce_cells<Kokkos::Sum<Index>>(
      "moda::app::verify", size,
      KOKKOS_LAMBDA(Cell cell, Index & sum) { sum += is_faulty(cell) ? 1 : 0; });
  if (count != 0) {
    faults.push_back(concat(fault, " in ", count, count == 1 ? " cell" : " cells"));
  }
}

KOKKOS_INLINE_FUNCTION Cell step_of(std::uint8_t successor)
{
  auto const step = moda::successor_step<3>(successor);
  return {step[0], step[1], step[2]};
}

/// The optical depth of a step, in double precision.
template <class Real>
struct StepCost {
  Field<Real> kappa;
  bool end_points;
  /// By successor byte.
  moda::detail::Array<double> lengths;

  explicit StepCost(GridResult<Real> const& result)
      : kappa(result.grid.kappa), end_points(result.options.paper)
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
  Escapes escapes;
  Successors successors;
  Field<Real> tau;
  /// One bit for each cell that is known to get off its level, so that no stretch is walked twice.
  Kokkos::View<Word*, moda::MemorySpace, Kokkos::MemoryTraits<Kokkos::Atomic>> cleared;

  KOKKOS_FUNCTION Cell next(Cell cell) const { return cell + step_of(at(successors, cell)); }

  KOKKOS_FUNCTION bool gets_off(Cell cell) const
  {
    Index const place = flatten(size, cell);
    return escapes(cell) || at(tau, next(cell)) < at(tau, cell) ||
           (Word{cleared(place / 64)} >> (place % 64) & 1) != 0;
  }

  KOKKOS_FUNCTION bool operator()(Cell start) const
  {
    // Brent's method: a loop brings the walk back to where it was at the last power of two.
    Index milestone = -1;
    Index steps = 0;
    for (Cell cell = start; !gets_off(cell); cell = next(cell), ++steps) {
      if (flatten(size, cell) == milestone) {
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

} // namespace

template <class Real>
Faults GridResult<Real>::check_depths() const
{
  Escapes const escapes(grid.geometry);
  auto const depth = tau;
  auto const boundary = static_cast<Real>(options.tau_boundary);
  Faults faults;
  check_cells(
      faults, "tau is not finite, or is below tau_boundary,", grid.size(),
      KOKKOS_LAMBDA(Cell cell) {
        return !(at(depth, cell) >= boundary && at(depth, cell) < infinity<Real>);
      });
  check_cells(
      faults, "an escape cell does not hold tau_boundary", grid.size(),
      KOKKOS_LAMBDA(Cell cell) { return at(depth, cell) != boundary && escapes(cell); });
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_chains(Successors const& successors) const
{
  Cell const size = grid.size();
  Escapes const escapes(grid.geometry);
  Faults faults;
  check_cells(
      faults, "the successor is outside the grid", size, KOKKOS_LAMBDA(Cell cell) {
        return !escapes(cell) && !contains(size, cell + step_of(at(successors, cell)));
      });
  if (!faults.empty()) {
    return faults; // the other checks would follow it
  }

  StepCost<Real> const cost(*this);
  auto const depth = tau;
  double const rounding = 4 * std::numeric_limits<Real>::epsilon();
  double const underflow = std::numeric_limits<Real>::min();
  check_cells(
      faults, "tau is not its successor's plus the step", size, KOKKOS_LAMBDA(Cell a) {
        if (escapes(a)) {
          return false;
        }
        Cell const b = a + step_of(at(successors, a));
        double const expected = at(depth, b) + cost(a, at(successors, a));
        return !(magnitude(at(depth, a) - expected) <= rounding * expected + underflow) ||
               at(depth, a) < at(depth, b);
      });

  NeverEscapes<Real> never_escapes{size, escapes, successors, tau, {}};
  never_escapes.cleared =
      decltype(never_escapes.cleared)("moda::app::cleared", volume(size) / 64 + 1);
  check_cells(faults, "the chain never escapes", size, never_escapes);
  return faults;
}

template <class Real>
Faults GridResult<Real>::check_rays() const
{
  Cell const size = grid.size();
  Escapes const escapes(grid.geometry);
  StepCost<Real> const cost(*this);
  auto const depth = tau;
  std::uint64_t const one_in = volume(size) / 4096 + 1;
  auto const boundary = static_cast<Real>(options.tau_boundary);
  // Each step of a ray may round.
  double const rounding = (4.0 + size.z + size.y + size.x) * std::numeric_limits<Real>::epsilon();
  double const underflow = std::numeric_limits<Real>::min();
  Faults faults;
  check_cells(
      faults, "tau is not the least depth along the rays", size, KOKKOS_LAMBDA(Cell start) {
        if (escapes(start) || mixed(flatten(size, start)) % one_in != 0) {
          return false;
        }
        double least = infinity<double>;
        for (int byte = 0; byte < 125; ++byte) {
          Cell const d = step_of(byte);
          bool const is_step = ((d.z | d.y | d.x) & 1) != 0; // the others are zero, or twice a step
          double sum = boundary;
          Cell cell = start;
          for (; is_step && !escapes(cell) && contains(size, cell + d); cell = cell + d) {
            sum += cost(cell, byte);
          }
          least = escapes(cell) ? moda::detail::min(sum, least) : least;
        }
        return !(magnitude(at(depth, start) - least) <= rounding * at(depth, start) + underflow);
      });
  return faults;
}

template <class Real>
std::uint64_t GridResult<Real>::checksum() const
{
  Cell const size = grid.size();
  auto const depth = tau;
  return reduce_cells<Kokkos::Sum<std::uint64_t>>(
      "moda::app::checksum", size, KOKKOS_LAMBDA(Cell cell, std::uint64_t & sum) {
        auto const bits = moda::detail::bit_cast<std::uint64_t>(double{at(depth, cell)});
        sum += mixed(bits + mixed(flatten(size, cell)));
      });
}

template <class Real>
double GridResult<Real>::deepest() const
{
  auto const depth = tau;
  return reduce_cells<Kokkos::Max<Real>>(
      "moda::app::deepest", grid.size(),
      KOKKOS_LAMBDA(Cell cell, Real & most) { most = moda::detail::max(at(depth, cell), most); });
}

template <class Real>
double GridResult<Real>::depth_of_edges() const
{
  Escapes const escapes(grid.geometry);
  auto const kappa = grid.kappa;
  double const opacity = reduce_cells<Kokkos::Max<Real>>(
      "moda::app::most_opaque_edge", grid.size(), KOKKOS_LAMBDA(Cell cell, Real & most) {
        most = escapes(cell) ? moda::detail::max(at(kappa, cell), most) : most;
      });
  double narrowest = infinity<double>;
  for (int axis = 0; axis < 3; ++axis) {
    auto const extent = static_cast<double>(grid.geometry.extents[axis]);
    if (extent > 1 || axis == 2) {
      narrowest = std::min(narrowest, extent * grid.geometry.spacing[axis]);
    }
  }
  return opacity * narrowest / 2;
}

template struct GridResult<float>;
template struct GridResult<double>;

} // namespace miniapp

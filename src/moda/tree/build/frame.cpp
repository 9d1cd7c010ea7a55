#include <moda/tree/build/frame.hpp>

#include <moda/tree/build/checks.hpp>

namespace moda::detail {
namespace {

/// A rotation can leave a plane with a thickness of a few roundings. So an axis is absent unless
/// the particles span more than this share of their longest side along it.
constexpr double thinnest_share = 1e-12;

/// The least box around the particles, once they are wrapped as `periodic` says.
template <class Real>
Bounds<double> find_extent(ExecutionSpace const& space, Particles<Real> const& particles,
                           PeriodicAxes const& periodic)
{
  using Extremes = Kokkos::MinMax<double>::value_type;
  auto const positions = particles.positions;
  Bounds<double> extent{};
  for (int axis = 0; axis < positions.extent_int(1); ++axis) {
    PeriodicAxis const faces = periodic[axis].value_or(PeriodicAxis{});
    Extremes range{};
    counted::parallel_reduce(
        "moda::tree::find_extent", Range(space, 0, positions.extent(0)),
        KOKKOS_LAMBDA(Index i, Extremes & own) {
          double const x = wrapped(positions(i, axis), faces);
          own.min_val = min(x, own.min_val);
          // A comparison would pass over a NaN, so any bad position counts as infinite.
          bool const is_finite = magnitude(x) < infinity<double>;
          own.max_val = max(is_finite ? x : infinity<double>, own.max_val);
        },
        Kokkos::MinMax<double>(range));
    if (!std::isfinite(range.max_val)) {
      require_all(
          space, positions.extent(0), "the position is NaN or infinite",
          KOKKOS_LAMBDA(Index i) { return magnitude(positions(i, axis)) < infinity<Real>; });
    }
    extent = {extent.low.with(axis, range.min_val), extent.high.with(axis, range.max_val)};
  }
  return extent;
}

Vec<double> present_axes(Vec<double> sides)
{
  auto const differs = [&](double side) {
    return side > thinnest_share * sides.largest() ? 1.0 : 0.0;
  };
  return {differs(sides.x), differs(sides.y), differs(sides.z)};
}

template <class Real>
void require_fit(double length, char const* subject)
{
  require(length == 0 || (length >= 1e6 * double{std::numeric_limits<Real>::min()} &&
                          length <= double{std::numeric_limits<Real>::max()} / 16),
          subject, length, ", which does not fit the precision; use other units");
}

/// Drops the periodic axes that are absent, and tells whether any is left.
bool keep_present(PeriodicAxes& periodic, Vec<double> present)
{
  bool is_any_left = false;
  for (int axis = 0; axis < 3; ++axis) {
    if (present[axis] == 0) {
      periodic[axis].reset();
    }
    is_any_left = is_any_left || periodic[axis].has_value();
  }
  return is_any_left;
}

} // namespace

template <class Real>
Placement<Real> find_placement(ExecutionSpace const& space, Particles<Real> const& particles)
{
  // The first look is at the positions as they were given. Wrapping would hide a NaN, and would
  // spread a plane that lies on a face over the whole period.
  Bounds<double> box = find_extent(space, particles, {});
  PeriodicAxes periodic = particles.periodic;
  if (keep_present(periodic, present_axes(box.sides()))) {
    box = find_extent(space, particles, periodic);
  }
  double const span = box.sides().largest();
  require_fit<Real>(span, "the particles span ");

  Placement<Real> placement;
  Frame& frame = placement.frame;
  frame.present = present_axes(box.sides());
  placement.faces.are_joined = keep_present(periodic, frame.present);
  for (int axis = 0; axis < 3; ++axis) {
    if (std::optional<PeriodicAxis> const own = periodic[axis]) {
      require_fit<Real>(own->length, "the periodic box has a length of ");
      require(span > thinnest_share * own->length, "the periodic box has a length of ", own->length,
              ", but the particles span only ", span, "; check its units");
      placement.periodic[axis] = *own;
      box = {box.low.with(axis, own->low), box.high.with(axis, own->low + own->length)};
    }
  }

  // An origin inside the box is kept, since coordinates are finest around it.
  frame.origin = box.nearest({});
  // To divide by a power of two rounds nothing.
  frame.unit = span > 0 ? std::exp2(std::ceil(std::log2(box.sides().largest()))) : 1;
  Bounds<Real>& faces = placement.faces.box;
  for (int axis = 0; axis < 3; ++axis) {
    if (periodic[axis]) {
      auto const in_tree = [&](Vec<double> corner) {
        return to_coordinate<Real>((corner - frame.origin)[axis] / frame.unit);
      };
      faces = {faces.low.with(axis, in_tree(box.low)), faces.high.with(axis, in_tree(box.high))};
    }
  }
  return placement;
}

template Placement<float> find_placement(ExecutionSpace const&, Particles<float> const&);
template Placement<double> find_placement(ExecutionSpace const&, Particles<double> const&);

} // namespace moda::detail

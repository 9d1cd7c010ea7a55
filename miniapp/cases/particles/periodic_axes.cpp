#include "cases/particles/periodic_axes.hpp"

#include "cases/particles/input.hpp"

#include <algorithm>
#include <cmath>

namespace miniapp {
namespace {

void require_distinct_axes(Request const& request, std::size_t axes)
{
  std::vector<Index> const& named = request.periodic_axes;
  for (Index const axis : named) {
    require(axis < static_cast<Index>(axes), "--periodic names axis ", axis,
            ", but the particles have only the axes 0 to ", axes - 1);
    require(std::count(named.begin(), named.end(), axis) == 1, "--periodic names axis ", axis,
            " more than once");
  }
}

moda::PeriodicAxis stated_by_file(Request const& request, moda::io::Snapshot const& snapshot,
                                  std::size_t axis)
{
  char const* const cure = "; give its faces with --box LOW:HIGH";
  require(axis < snapshot.periods.size() && snapshot.periods[axis] != 0, request.input,
          " states no periodic box along axis ", axis, cure);
  moda::PeriodicAxis const stated{snapshot.corner[axis], snapshot.periods[axis]};
  require(stated.length > 0 && std::isfinite(stated.low + stated.length), "the box of ",
          request.input, " must be positive and finite, but along axis ", axis, " it starts at ",
          stated.low, " and has a length of ", stated.length, cure);
  return stated;
}

/// Particles that have drifted out of the box are simply wrapped. But if they spread over much more
/// than one period, the box is probably not theirs, or is in other units.
bool overflows_box(std::vector<double> const& values, std::vector<Index> const& kept, double length)
{
  constexpr double most_periods = 1.5;
  auto const [lowest, highest] = std::minmax_element(
      kept.begin(), kept.end(), [&](Index a, Index b) { return values[a] < values[b]; });
  return values[*highest] - values[*lowest] > most_periods * length;
}

} // namespace

moda::PeriodicAxes periodic_axes_of_model(Request const& request, double half_box)
{
  require_distinct_axes(request, request.extents.size());
  moda::PeriodicAxes periodic;
  for (Index const axis : request.periodic_axes) {
    periodic[axis] = {-half_box, 2 * half_box};
  }
  return periodic;
}

moda::PeriodicAxes periodic_axes_of_file(Request const& request, moda::io::Snapshot const& snapshot,
                                         Warnings& warnings)
{
  std::vector<std::string> const keys = axis_keys(snapshot);
  require_distinct_axes(request, keys.size());
  std::size_t const count = request.periodic_axes.size();
  require(request.box.size() <= 1 || request.box.size() == count, "--box has ", request.box.size(),
          " entries, but --periodic has ", count, "; give one for each axis, or one for all");

  moda::PeriodicAxes periodic;
  for (std::size_t n = 0; n < count; ++n) {
    Index const axis = request.periodic_axes[n];
    moda::PeriodicAxis faces;
    if (request.box.empty()) {
      faces = stated_by_file(request, snapshot, axis);
    } else {
      auto const [low, high] = request.box[std::min(n, request.box.size() - 1)];
      faces = {low, high - low};
    }
    if (overflows_box(snapshot.columns.at(keys[axis]).values, snapshot.kept, faces.length)) {
      warnings.add(
          concat("the particles of ", request.input, " spread over far more than the period of ",
                 faces.length, " in ", keys[axis],
                 ", and are wrapped onto each other; check the box, or give it with --box"));
    }
    periodic[axis] = faces;
  }
  return periodic;
}

void describe_periodic_axes(moda::PeriodicAxes const& periodic, Description& description)
{
  std::vector<Index> flags;
  std::vector<double> corner;
  std::vector<double> lengths;
  for (Index axis = 0; axis < description.particle_axes; ++axis) {
    moda::PeriodicAxis const faces = periodic[axis].value_or(moda::PeriodicAxis{});
    flags.push_back(periodic[axis] ? 1 : 0);
    corner.push_back(faces.low);
    lengths.push_back(faces.length);
  }
  description.geometry.emplace_back("periodic", flags);
  if (std::count(flags.begin(), flags.end(), 1) != 0) {
    description.geometry.emplace_back("box_corner", corner);
    description.geometry.emplace_back("box_length", lengths);
  }
}

} // namespace miniapp

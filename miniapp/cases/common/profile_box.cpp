// A star's envelope may be a thousand times as wide as its core, and add nothing to the depth. The
// table's own radial integral tells where the depth comes from.
#include "cases/common/profile_box.hpp"

#include <algorithm>
#include <cmath>

namespace miniapp {
namespace {

/// The core is the ball in which the depth falls to half. With fewer cells than this across its
/// radius, the depth of the centre is off by more than about a quarter.
constexpr double least_cells_in_core = 2;

/// The depth from each row out to the last, for the most opaque bin.
class RadialDepths {
public:
  RadialDepths(Request const& request, double scale, std::vector<ProfileRow> const& rows)
      : radii_(rows.size() + 1), depths_(rows.size() + 1)
  {
    auto const opacity = [&](ProfileRow const& row) {
      double most = request.neutrinos.empty() ? row.value : 0;
      for (Neutrinos const& bin : request.neutrinos) {
        most = std::max(most, moda::physics::opacity(bin, row.value, row.ye));
      }
      return scale * most;
    };
    // The centre comes before the rows, with the values of the first.
    for (std::size_t row = rows.size(); row-- > 0;) {
      ProfileRow const& inner = rows[std::max<std::size_t>(row, 1) - 1];
      double const width = rows[row].radius - (row == 0 ? 0 : inner.radius);
      radii_[row + 1] = rows[row].radius;
      depths_[row] = depths_[row + 1] + width * mean(opacity(inner), opacity(rows[row]));
    }
  }

  double central() const { return depths_.front(); }

  double depth_at(double radius) const
  {
    return interpolate(radii_, depths_, radius, std::less<>());
  }

  double radius_at(double depth) const
  {
    return interpolate(depths_, radii_, depth, std::greater<>());
  }

private:
  /// The mean of the exponential, or else the straight line, that the model lays between two rows.
  static double mean(double a, double b)
  {
    if (a > 0 && b > 0 && std::abs(a / b - 1) > 1e-6) {
      return (a - b) / (std::log(a) - std::log(b));
    }
    return (a + b) / 2;
  }

  template <class Order>
  static double interpolate(std::vector<double> const& from, std::vector<double> const& to,
                            double value, Order order)
  {
    auto const after = static_cast<std::size_t>(
        std::upper_bound(from.begin(), from.end(), value, order) - from.begin());
    if (after == 0 || after == from.size()) {
      return after == 0 ? to.front() : to.back();
    }
    double const share = (value - from[after - 1]) / (from[after] - from[after - 1]);
    return to[after - 1] + share * (to[after] - to[after - 1]);
  }

  std::vector<double> radii_, depths_;
};

/// The cells, or the leaves of particles, from the centre to a face along the coarsest axis.
double cells_in_half_box(Request const& request)
{
  if (request.particles != 0) {
    double const leaves = static_cast<double>(request.particles) / leaf_size_of(request.options);
    return std::pow(leaves, 1.0 / static_cast<double>(request.extents.size())) / 2;
  }
  Index coarsest = *std::max_element(request.extents.begin(), request.extents.end());
  for (Index const extent : request.extents) {
    if (extent > 1) {
      coarsest = std::min(coarsest, extent);
    }
  }
  return static_cast<double>(coarsest) / 2;
}

} // namespace

double choose_half_box(Request const& request, Description const& description,
                       std::vector<ProfileRow> const& rows, Warnings& warnings)
{
  double const last_radius = rows.back().radius;
  double half_box = request.radius.value_or(last_radius);
  if (half_box <= rows[1].radius && half_box < last_radius) {
    warnings.add(concat("--radius ", half_box, " holds at most one row of ", request.profile,
                        "; it is in the table's own unit, in which the last row is at ",
                        last_radius));
    return half_box;
  }
  RadialDepths const depths(request, description.scale, rows);
  if (!(depths.central() > 0 && std::isfinite(depths.central()))) {
    return half_box;
  }

  double const core = depths.radius_at(depths.central() / 2);
  double const widest_box = core * cells_in_half_box(request) / least_cells_in_core;
  double const most_left_out = std::min(0.1 * depths.central(), 1.0);
  // The box shrinks until it resolves the core, but not so far that it loses much of the depth.
  double const narrowest_box = depths.radius_at(most_left_out / 4);
  double const opaque_radius = depths.radius_at(most_left_out / 100);
  if (!request.radius && half_box > widest_box && narrowest_box < half_box / 2) {
    half_box = std::max(narrowest_box, std::min(widest_box, opaque_radius));
    warnings.add(concat("a box out to the last row of ", request.profile,
                        formatted(" would not resolve its core, so it ends at %.4g and leaves out "
                                  "a depth of %.2g; --radius sets another",
                                  half_box, depths.depth_at(half_box))));
  }

  if (half_box > widest_box) {
    warnings.add(formatted(
        "the core of the profile is not resolved, so tau is wrong there: half of "
        "its central depth of %.4g lies within a radius of %.3g. That needs %.2g times the "
        "resolution, or a --radius of %.3g",
        depths.central(), core, half_box / widest_box, widest_box));
  } else if (depths.depth_at(half_box) > most_left_out) {
    warnings.add(formatted("the profile has a depth of %.3g beyond --radius %g, which tau lacks",
                           depths.depth_at(half_box), half_box));
  }
  return half_box;
}

} // namespace miniapp

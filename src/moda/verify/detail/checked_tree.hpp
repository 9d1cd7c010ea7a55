// What all checks of particles share: the particles, their leaves and their steps, on the host.
//
// Positions are in the tree's coordinates, which docs/tree.md defines. The solver rounds them to
// its own precision, and decides by the rounded ones where to cut, so they are rounded here too.
// All that follows from them is worked out in double precision, as a range that must hold the
// solver's value.
#pragma once

#include <moda/support/vec.hpp>
#include <moda/tree/particles.hpp>
#include <moda/verify/detail/host_list.hpp>
#include <moda/verify/detail/interval.hpp>
#include <moda/verify/detail/particle_images.hpp>

#include <algorithm>
#include <limits>
#include <vector>

namespace moda::verify::detail {

template <class Real>
support::Bounds<double> in_double(support::Bounds<Real> const& box)
{
  return {box.low.template as<double>(), box.high.template as<double>()};
}

template <class Real>
struct CheckedLeaf {
  /// The least box around its particles.
  support::Bounds<Real> bounds;
  /// The means over its particles.
  Position centre;
  double kappa;
};

/// A step starts at a particle, or at the centre of a leaf with its mean opacity.
struct StepEnd {
  Position position;
  /// How far from there the solver's rounding may have put it.
  double blur;
  double kappa;
  /// The number of particles that the opacity is the mean of.
  int particles;
};

/// A place is an index into the particles as the paths order them, leaf by leaf.
template <class Real>
class CheckedTree {
public:
  using Step = TreeStep<Real>;

  static constexpr double epsilon = std::numeric_limits<Real>::epsilon();
  static constexpr double smallest = std::numeric_limits<Real>::min();

  CheckedTree(ExecutionSpace const& space, Particles<Real> const& particles,
              ParticleView<Real const> const& kappa, TreePaths<Real> const& paths)
      : space_(space), kappa_(kappa), smoothing_(particles.smoothing_lengths),
        mask_(particles.escape_mask), order_(paths.order), starts_(paths.starts),
        leaf_steps_(paths.leaf_steps), particle_steps_(paths.particle_steps)
  {
    for (int axis = 0; axis < particles.positions.extent_int(1); ++axis) {
      coordinates_.emplace_back(Kokkos::subview(particles.positions, Kokkos::ALL, axis));
    }
    find_frame(particles.periodic);
  }

  int particle_count() const { return order_.size(); }
  int leaf_count() const { return leaf_steps_.size(); }
  bool is_leaf(int number) const { return number >= 0 && number < leaf_count(); }

  /// A leaf holds the places from `start_of(leaf)` up to `start_of(leaf + 1)`.
  int start_of(int leaf) const { return starts_[leaf]; }
  int count_in(int leaf) const { return starts_[leaf + 1] - starts_[leaf]; }
  int leaf_of(int place) const
  {
    int low = 0;
    int high = leaf_count() - 1;
    while (low < high) {
      int const middle = high - (high - low) / 2;
      if (start_of(middle) <= place) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
  int particle_at(int place) const { return order_[place]; }

  Step step_of_leaf(int leaf) const { return leaf_steps_[leaf]; }
  Step step_of_particle(int place) const { return particle_steps_[place]; }

  /// The length in the caller's units that is 1 in the tree's.
  double unit() const { return unit_; }
  /// Whether the particles differ along an axis.
  bool has_axis(int axis) const { return has_axis_[axis]; }
  int dimensions() const { return int{has_axis(0)} + int{has_axis(1)} + int{has_axis(2)}; }

  ParticleImages const& images() const { return images_; }
  /// Whether there are periodic axes, and the particles differ along no other.
  bool is_closed() const
  {
    return dimensions() > 0 && static_cast<int>(images_.axes().size()) == dimensions();
  }

  /// Rounds a coordinate as the solver does.
  static Real rounded(double coordinate)
  {
    auto const nearest = static_cast<Real>(coordinate);
    return std::abs(nearest) < support::clear_of_denormals<Real> ? 0 : nearest;
  }

  /// The solver squares its distances, and so cannot tell any below this from zero.
  static double least_distance() { return 2 * std::sqrt(smallest); }

  Position position(int place) const
  {
    Position position{};
    for (int axis = 0; axis < 3; ++axis) {
      if (has_axis(axis)) {
        position = position.with(axis, in_tree(axis, coordinate(axis, order_[place])));
      }
    }
    return position;
  }

  double kappa(int place) const { return kappa_[order_[place]]; }
  bool is_masked(int place) const { return mask_.size() != 0 && mask_[order_[place]] != 0; }

  double smoothing_length(int place) const
  {
    return smoothing_.size() != 0 ? smoothing_[order_[place]] / unit_ : 0;
  }

  /// Calls `work(leaf)` for every leaf, on the host's threads.
  template <class Work>
  void for_each_leaf(std::string const& label, Work const& work) const
  {
    auto const host = host_instance(space_);
    using Host = std::remove_const_t<decltype(host)>;
    using Leaves = Kokkos::RangePolicy<Host, Kokkos::Schedule<Kokkos::Dynamic>>;
    Kokkos::parallel_for(label, Leaves(host, 0, leaf_count()), work);
    host.fence();
  }

  /// The members below need this call, which in turn needs valid places and no empty leaf.
  void measure_leaves()
  {
    leaves_.resize(leaf_count());
    for_each_leaf("moda::verify::measure_leaves", [&](int leaf) {
      CheckedLeaf<Real> sums{support::Bounds<Real>::empty(), {}, 0};
      double const share = 1.0 / count_in(leaf);
      for (int place = start_of(leaf); place < start_of(leaf + 1); ++place) {
        Position const point = position(place);
        sums.bounds = sums.bounds.with({point.as<Real>(), point.as<Real>()});
        sums.centre = sums.centre + share * point;
        sums.kappa += share * kappa(place);
      }
      leaves_[leaf] = sums;
    });
  }

  CheckedLeaf<Real> const& leaf(int number) const { return leaves_[number]; }

  /// A leaf of one particle has a mean opacity even before the leaves are measured.
  double mean_kappa(int leaf) const
  {
    return count_in(leaf) == 1 ? kappa(start_of(leaf)) : leaves_[leaf].kappa;
  }

  double diagonal_of(int leaf) const { return norm(in_double(leaves_[leaf].bounds).sides()); }

  StepEnd at_particle(int place) const { return {position(place), 0, kappa(place), 1}; }

  StepEnd at_centre(int leaf) const
  {
    // A centre is summed in double precision, and then rounded like any other position.
    CheckedLeaf<Real> const& own = leaves_[leaf];
    double const rounding = epsilon + 2 * std::numeric_limits<double>::epsilon() * count_in(leaf);
    support::Bounds<double> const box = in_double(own.bounds);
    Position const extreme = upper(box.high, -1.0 * box.low);
    return {own.centre, rounding * (extreme.x + extreme.y + extreme.z), own.kappa, count_in(leaf)};
  }

  Interval distance_between(StepEnd const& a, StepEnd const& b) const
  {
    double const distance = images_.distance(a.position, b.position);
    double const slack = 4 * epsilon * distance + a.blur + b.blur + least_distance();
    return {std::max(distance - slack, 0.0), distance + slack};
  }

  /// Turns the range of a length in the tree's units into that of the length which a step stores.
  Interval as_stored(Interval length) const
  {
    // A length is the product of a few rounded factors, of which one may underflow.
    constexpr double rounding = 16 * epsilon;
    constexpr double underflow = 4 * smallest;
    return {std::max(length.low * (1 - rounding) * unit_ - underflow, 0.0),
            length.high * (1 + rounding) * unit_ + underflow};
  }

private:
  double in_tree(int axis, double given) const { return rounded((given - origin_[axis]) / unit_); }

  /// A particle's coordinate in the caller's units, between the faces of a periodic axis.
  double coordinate(int axis, int particle) const
  {
    double const given = coordinates_[axis][particle];
    std::optional<PeriodicAxis> const& periodic = periodic_[axis];
    return periodic ? wrapped(given, *periodic) : given;
  }

  /// This rounds as docs/tree.md says, since the solver cuts by the rounded positions.
  MODA_OUT_OF_LINE static double wrapped(double x, PeriodicAxis const& axis)
  {
    double const high = axis.low + axis.length;
    if (x < axis.low || x >= high) {
      x -= std::floor((x - axis.low) / axis.length) * axis.length;
    }
    return x >= axis.low && x < high ? x : axis.low;
  }

  /// Finds the box around the particles, and the axes along which they differ.
  support::Bounds<double> measure_particles()
  {
    support::Bounds<double> box{};
    for (int axis = 0; axis < static_cast<int>(coordinates_.size()); ++axis) {
      Interval range{support::infinity<double>, -support::infinity<double>};
      for (int particle = 0; particle < particle_count(); ++particle) {
        double const x = coordinate(axis, particle);
        range = {std::min(range.low, x), std::max(range.high, x)};
      }
      box = {box.low.with(axis, range.low), box.high.with(axis, range.high)};
    }
    constexpr double thinnest_share = 1e-12;
    for (int axis = 0; axis < 3; ++axis) {
      has_axis_[axis] = box.sides()[axis] > thinnest_share * box.sides().largest();
    }
    return box;
  }

  void find_frame(PeriodicAxes const& periodic)
  {
    // An axis is periodic only if the particles differ along it both before and after wrapping.
    support::Bounds<double> box = measure_particles();
    bool wraps = false;
    for (int axis = 0; axis < 3; ++axis) {
      if (periodic[axis] && has_axis(axis)) {
        periodic_[axis] = periodic[axis];
        wraps = true;
      }
    }
    if (wraps) {
      box = measure_particles();
    }

    std::vector<int> joined;
    for (int axis = 0; axis < 3; ++axis) {
      if (std::optional<PeriodicAxis> const own = periodic_[axis]; own && has_axis(axis)) {
        box = {box.low.with(axis, own->low), box.high.with(axis, own->low + own->length)};
        joined.push_back(axis);
      }
    }
    origin_ = box.nearest({});
    if (double const longest = box.sides().largest(); longest > 0) {
      unit_ = std::exp2(std::ceil(std::log2(longest)));
    }
    for (int const axis : joined) {
      images_.add_axis({axis, in_tree(axis, box.low[axis]), in_tree(axis, box.high[axis])});
    }
  }

  ExecutionSpace space_;
  std::vector<HostList<Real>> coordinates_;
  HostList<Real> kappa_, smoothing_;
  HostList<std::uint8_t> mask_;
  HostList<int> order_, starts_;
  HostList<Step> leaf_steps_, particle_steps_;

  PeriodicAxes periodic_;
  ParticleImages images_;
  Position origin_{};
  double unit_ = 1;
  bool has_axis_[3] = {};
  std::vector<CheckedLeaf<Real>> leaves_;
};

} // namespace moda::verify::detail

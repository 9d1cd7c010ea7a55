#include <moda/tree/build/density.hpp>

namespace moda::detail {
namespace {

constexpr double neighbours_wanted = 64;

/// The search for a radius ends once the sum of the weights is this near to the one wanted, or
/// after this many attempts.
constexpr double least_shortfall = 0.85, largest_shortfall = 1.15;
constexpr int most_attempts = 30;

/// The integral of the smoothing kernel at a radius of 1.
KOKKOS_INLINE_FUNCTION double kernel_volume(int dim)
{
  if (dim == 3) {
    return 1.675516; // 8 pi / 15
  }
  if (dim == 2) {
    return 1.570796; // pi / 2
  }
  if (dim == 1) {
    return 4.0 / 3;
  }
  return 1;
}

/// The smoothing kernel is 1 - (r / radius)^2. A particle's own share belongs in the sum on a
/// lattice, but not among random points. Counting half of it keeps the bias under 5 % for both.
///
/// A kernel that is wider than a period would overlap itself. It is then flat along that axis, so
/// each particle still counts once however short the period is.
template <class Real>
struct SumDensity {
  Tree<Real> tree;
  ParticleView<Real const> masses;
  Array<Real> mean_masses;
  ParticleView<Real> density;

  struct Sums {
    /// This steers the radius. Its kernel is never flat, so that it grows without a jump.
    double weight = 0;
    double mass = 0;
  };

  KOKKOS_FUNCTION void operator()(Index leaf) const
  {
    int const dim = tree.frame.dimensions();
    double const volume = kernel_volume(dim);
    // The mean weight of evenly spread neighbours is 2 / (dim + 2).
    double const wanted = min(2 * neighbours_wanted / (dim + 2), tree.particle_count / 2.0);
    double radius = tree.spacing_in(leaf) * power(wanted / volume, 1.0 / dim);
    // Coincident particles would shrink the radius for ever.
    double const least = radius / 16;
    for (int i = tree.starts(leaf); i < tree.starts(leaf + 1); ++i) {
      Sums sums = sum_around(tree.members(i).position, radius);
      for (int attempt = 0; attempt < most_attempts; ++attempt) {
        double const shortfall = wanted / sums.weight;
        if (shortfall < largest_shortfall && (shortfall > least_shortfall || radius == least)) {
          break;
        }
        // Each attempt is more cautious, since the sum can rise much faster than the volume.
        radius = max(least, radius * power(shortfall, 1 / (dim + attempt / 3.0)));
        sums = sum_around(tree.members(i).position, radius);
      }
      density(tree.order(i)) =
          static_cast<Real>(per_volume(sums.mass - masses(tree.order(i)) / 2, radius));
    }
  }

  /// Each component is 0 if the kernel is flat along that axis, and otherwise 1.
  KOKKOS_FORCEINLINE_FUNCTION Vec<Real> curved_axes(double radius) const
  {
    auto const fits = [&](int axis) { return Real(2 * radius <= tree.faces.period(axis)); };
    return {fits(0), fits(1), fits(2)};
  }

  /// Divides by the integral of the kernel, in the caller's units.
  KOKKOS_FUNCTION double per_volume(double mass, double radius) const
  {
    Vec<Real> const curved = curved_axes(radius);
    auto const dim = static_cast<int>(dot(curved.template as<double>(), tree.frame.present));
    double value = mass / kernel_volume(dim);
    for (int axis = 0; axis < 3; ++axis) {
      if (tree.frame.present[axis] != 0) {
        value /= (curved[axis] != 0 ? radius : tree.faces.period(axis)) * tree.frame.unit;
      }
    }
    return value;
  }

  KOKKOS_FUNCTION Sums sum_around(Vec<Real> centre, double radius) const
  {
    return tree.faces.specialised(
        [&](auto const& faces) { return sum_around(faces, centre, radius); });
  }

  template <class AnyFaces>
  KOKKOS_FUNCTION Sums sum_around(AnyFaces const& faces, Vec<Real> centre, double radius) const
  {
    auto const reach = static_cast<Real>(radius * radius);
    Sums sums;
    Vec<Real> const curved = curved_axes(radius);
    bool const is_round = faces.is_open() || squared(curved) == 3;
    auto const kernel = [&](Vec<Real> offset) {
      return max(1 - squared(offset) / (radius * radius), 0.0);
    };
    auto const add = [&](Vec<Real> position, double count, double mass) {
      Vec<Real> const offset = faces.offset(centre, position);
      double const weight = count * kernel(offset);
      sums.weight += weight;
      sums.mass += (is_round ? weight : count * kernel(times_each(curved, offset))) * mass;
    };
    auto const squared_distance_to = [&](Bounds<Real> const& bounds) {
      if (is_round) {
        return faces.squared_distance(bounds, centre);
      }
      Vec<Real> const gaps = upper(faces.gaps(bounds, {centre, centre}), Vec<Real>{});
      return squared(times_each(curved, gaps));
    };
    tree.walk([&](int /*index*/, Node<Real> const& node) {
      if (squared_distance_to(node.bounds) > reach) {
        return Walk::past;
      }
      if (node.is_leaf() && squared(node.bounds.sides()) < smallest<Real>) {
        add(node.bounds.low, tree.count_in(node.leaf()), mean_masses(node.leaf()));
      } else if (node.is_leaf()) {
        for (int i = tree.starts(node.leaf()); i < tree.starts(node.leaf() + 1); ++i) {
          add(tree.members(i).position, 1, masses(tree.order(i)));
        }
      }
      return Walk::into;
    });
    return sums;
  }
};

} // namespace

template <class Real>
void sum_density(ExecutionSpace const& space, Tree<Real> const& tree,
                 ParticleView<Real const> const& masses, Array<Real> const& mean_masses,
                 ParticleView<Real> const& density)
{
  counted::parallel_for("moda::tree::sum_density", tree.all_leaves(space),
                        SumDensity<Real>{tree, masses, mean_masses, density});
}

template void sum_density(ExecutionSpace const&, Tree<float> const&,
                          ParticleView<float const> const&, Array<float> const&,
                          ParticleView<float> const&);
template void sum_density(ExecutionSpace const&, Tree<double> const&,
                          ParticleView<double const> const&, Array<double> const&,
                          ParticleView<double> const&);

} // namespace moda::detail

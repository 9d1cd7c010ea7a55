// The one table of the methods, and of what each of them supports.
#pragma once

#include <moda/core/options.hpp>

#include <array>
#include <optional>
#include <string_view>

namespace moda {

/// The ray-by-ray baselines, which RaySolver offers.
enum class Rays {
  local,        ///< The least of 98 straight rays from each cell, each marched to the outside.
  local_shared, ///< The same depths as `local`, from rays that share their tails.
  global        ///< Radial rays from the middle of the box, on a spherical mesh.
};

/// One row of the table of methods.
struct MethodInfo {
  /// The things that a method may do or support. A row holds any number of them.
  enum Feature : unsigned {
    /// It finds its paths by the shell search, which `f_dec`, `samples` and `cos_limit` steer.
    shell_search = 1U << 0U,
    /// Its depths are sums along paths, which a solver keeps for other bins and later steps.
    paths = 1U << 1U,
    /// Every path is the cheapest that its steps allow.
    least_cost = 1U << 2U,
    /// It takes mirror faces and periodic axes.
    mirrors = 1U << 3U,
    /// It runs on blocks with halos, in mpi::HaloSolver.
    halos = 1U << 4U,
    /// It runs on particles, in TreeSolver.
    particles = 1U << 5U
  };

  /// The name on the command line and in reports.
  std::string_view name;
  /// Exactly one of these two is set. The first goes into Options, and the second to RaySolver.
  std::optional<Method> method;
  std::optional<Rays> rays;
  /// The squared length of its longest step on a grid, in cells. The values 1, 3 and 9 give 6, 26
  /// and 98 steps.
  int longest_step_squared;
  unsigned features;
  std::string_view description;

  constexpr bool has(Feature feature) const { return (features & feature) != 0; }
};

// clang-format off
inline constexpr std::array<MethodInfo, 8> methods{{
    {"moda", Method::moda, {}, 9,
     MethodInfo::shell_search | MethodInfo::paths | MethodInfo::mirrors | MethodInfo::halos |
         MethodInfo::particles,
     "Shell search, successor selection, chain integration and least-cost repair"},
    {"shortest", Method::shortest, {}, 9,
     MethodInfo::least_cost | MethodInfo::paths | MethodInfo::mirrors | MethodInfo::halos |
         MethodInfo::particles,
     "The least-cost path over the 98 steps, or from particle to particle"},
    {"relax6", Method::relax6, {}, 1,
     MethodInfo::least_cost | MethodInfo::paths | MethodInfo::mirrors | MethodInfo::halos,
     "Relaxation over the 6 face neighbours, to convergence"},
    {"relax26", Method::relax26, {}, 3,
     MethodInfo::least_cost | MethodInfo::paths | MethodInfo::mirrors | MethodInfo::halos,
     "Relaxation over all 26 neighbours, to convergence"},
    {"eikonal", Method::eikonal, {}, 1,
     MethodInfo::mirrors | MethodInfo::halos,
     "A second-order solution of |grad tau| = kappa"},
    {"local-rays", {}, Rays::local, 9, 0,
     "The least of 98 straight rays from each cell, each marched to the outside"},
    {"shared-rays", {}, Rays::local_shared, 9, 0,
     "The same depths as local-rays, in linear time, from rays that share their tails"},
    {"global-rays", {}, Rays::global, 0, 0,
     "Radial rays from the middle of the box: 30 x 60 in 3D, 64 in 2D"}}};
// clang-format on

/// The row of a method. These throw InputError for a value that is no enumerator.
MethodInfo const& info(Method method);
MethodInfo const& info(Rays rays);

} // namespace moda

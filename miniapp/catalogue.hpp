// The problems and methods that the program offers.
#pragma once

namespace miniapp {

enum class Problem { test1, test2, test3, clumpy, supernova, merger, white_dwarfs, collision };

struct ProblemEntry {
  char const* name;
  double f_dec;
  double half_box;
  /// Its usual form: a grid of `n` cells on `dim` axes, or that many particles if they are not 0.
  int dim, n, particles;
  char const* description;
};

/// In the order of the enumeration.
inline constexpr ProblemEntry problems[] = {
    {"test1", 0.8, 300, 3, 200, 0, "An exponential sphere; the exact depth is known"},
    {"test2", 0.8, 300, 3, 200, 0,
     "A Gaussian core inside an opaque ring; the exact depth is known"},
    {"test3", 0.5, 300, 3, 200, 0, "Two ellipsoidal blobs"},
    {"clumpy", 0.5, 300, 3, 200, 0, "A sphere with log-normal clumps, from --seed"},
    {"supernova", 0.5, 300, 2, 300, 0, "A model of a supernova's core, with a shock and plumes"},
    {"merger", 0.5, 200, 3, 200, 0,
     "A model of a merger's remnant, with a disc and a polar funnel"},
    {"white-dwarfs", 0.5, 1e5, 3, 200, 600000, "A model of two white dwarfs after an encounter"},
    {"collision", 0.5, 620, 3, 200, 8000000,
     "A model of the remnant of two neutron stars that collided"}};

inline ProblemEntry const& entry(Problem problem) { return problems[static_cast<int>(problem)]; }

enum class Method {
  moda,
  shortest,
  relax6,
  relax26,
  eikonal,
  local_rays,
  shared_rays,
  global_rays
};

struct MethodEntry {
  char const* name;
  bool rays;
  char const* description;
};

/// In the order of the enumeration. Those that are not rays follow moda::Method.
inline constexpr MethodEntry methods[] = {
    {"moda", false, "Shell search, successor selection, chain integration and least-cost repair"},
    {"shortest", false, "The least-cost path over the 98 steps, or over the touching leaves"},
    {"relax6", false, "Relaxation over the 6 face neighbours, to convergence"},
    {"relax26", false, "Relaxation over all 26 neighbours, to convergence"},
    {"eikonal", false, "A second-order solution of |grad tau| = kappa"},
    {"local-rays", true,
     "The least of 98 straight rays from each cell, each marched to the outside"},
    {"shared-rays", true,
     "The same depths as local-rays, in linear time, from rays that share their tails"},
    {"global-rays", true, "Radial rays from the middle of the box: 30 x 60 in 3D, 64 in 2D"}};

inline MethodEntry const& entry(Method method) { return methods[static_cast<int>(method)]; }

} // namespace miniapp

// The problems and methods that the program offers.
#pragma once

namespace miniapp {

enum class Problem { test1, test2, test3, clumpy };

struct ProblemEntry {
  char const* name;
  double f_dec;
  char const* description;
};

/// In the order of the enumeration.
inline constexpr ProblemEntry problems[] = {
    {"test1", 0.8, "An exponential sphere; the exact depth is known"},
    {"test2", 0.8, "A Gaussian core inside an opaque ring; the exact depth is known"},
    {"test3", 0.5, "Two ellipsoidal blobs"},
    {"clumpy", 0.5, "A sphere with log-normal clumps, from --seed"}};

inline ProblemEntry const& entry(Problem problem) { return problems[static_cast<int>(problem)]; }

enum class Method { moda, local_rays, shared_rays, global_rays };

struct MethodEntry {
  char const* name;
  char const* description;
};

/// In the order of the enumeration.
inline constexpr MethodEntry methods[] = {
    {"moda", "Shell search, successor selection, chain integration and least-cost repair"},
    {"local-rays", "The least of 98 straight rays from each cell, each marched to the outside"},
    {"shared-rays",
     "The same depths as local-rays, in linear time, from rays that share their tails"},
    {"global-rays", "Radial rays from the middle of the box: 30 x 60 in 3D, 64 in 2D"}};

inline MethodEntry const& entry(Method method) { return methods[static_cast<int>(method)]; }

} // namespace miniapp

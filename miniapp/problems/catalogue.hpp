// The table of the problems that the program can generate. Their formulas are in model.hpp.
#pragma once

namespace miniapp {

enum class Problem { test1, test2, test3, clumpy, supernova, merger, white_dwarfs, collision };

/// One row of the table of problems.
struct ProblemInfo {
  /// The things that a problem may have. A row holds any number of them.
  enum Feature : unsigned {
    /// Its depth is known in closed form, so that a run can measure its error.
    exact_depth = 1U << 0U,
    /// It has a density and an electron fraction, from which neutrinos get their opacity. The
    /// others are tests, which give the opacity itself.
    matter = 1U << 1U,
    /// It is a few clouds in a vacuum. Its particles have equal masses, and do not fill the box.
    stars = 1U << 2U
  };

  char const* name;
  Problem id;
  unsigned features;
  /// The default of --f-dec.
  double f_dec;
  /// The box reaches this far from the origin on each axis.
  double half_box;
  /// Its usual form is a grid of `extent` cells on `dim` axes, or `particles` if that is not 0.
  int dim, extent, particles;
  char const* description;
  /// If this is not 0, its grid is the root of an octree with so many levels.
  int levels = 0;

  constexpr bool has(Feature feature) const { return (features & feature) != 0; }
};

/// The first is the default.
// clang-format off
inline constexpr ProblemInfo problems[] = {
    {"test1", Problem::test1, ProblemInfo::exact_depth, 0.8, 300, 3, 200, 0,
     "An exponential sphere; the exact depth is known"},
    {"test2", Problem::test2, ProblemInfo::exact_depth, 0.8, 300, 3, 200, 0,
     "A Gaussian core inside an opaque ring; the exact depth is known"},
    {"test3", Problem::test3, 0, 0.5, 300, 3, 200, 0,
     "Two ellipsoidal blobs"},
    {"clumpy", Problem::clumpy, 0, 0.5, 300, 3, 200, 0,
     "A sphere with log-normal clumps, from --seed"},
    {"supernova", Problem::supernova, ProblemInfo::matter, 0.5, 300, 2, 300, 0,
     "A model of a supernova's core, with a shock and plumes"},
    {"merger", Problem::merger, ProblemInfo::matter, 0.5, 200, 3, 200, 0,
     "A model of a merger's remnant, with a disc and a polar funnel"},
    {"white-dwarfs", Problem::white_dwarfs, ProblemInfo::matter | ProblemInfo::stars, 0.5, 1e5, 3, 200,
     600000, "A model of two white dwarfs after an encounter"},
    {"collision", Problem::collision, ProblemInfo::matter | ProblemInfo::stars, 0.5, 620, 3, 200,
     8000000, "A model of the remnant of two neutron stars that collided"},
    {"refined", Problem::test1, ProblemInfo::exact_depth, 0.8, 300, 3, 144, 0,
     "The sphere of test1 on three levels of blocks; the exact depth is known", 3}};
// clang-format on

} // namespace miniapp

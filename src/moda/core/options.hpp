#pragma once

namespace moda {

/// How many cells one work item owns on a CPU. Results are the same bit for bit.
enum class Kernel {
  lanes, ///< as many as a vector register holds
  scalar ///< one, as on a GPU
};

/// Whose team and tile sizes to use. Results are the same bit for bit.
enum class Schedule {
  native, ///< those of the back end in use
  device  ///< those of a GPU, with one lane, even on a CPU
};

/// How the paths are found.
enum class Method {
  moda,     ///< by the shell search
  shortest, ///< as the least-cost ones over the 98 steps, or over the touching leaves
  relax6,   ///< the same over a cell's 6 face neighbours
  relax26,  ///< the same over its 26 neighbours
  eikonal   ///< not at all: |grad tau| = kappa is solved to second order
};

/// In one call.
inline constexpr int most_bins = 1024;

struct Options {
  static constexpr int most_samples = 512;
  /// A shell is a hit when it holds an opacity below `f_dec` times the cell's own. In (0, 1].
  double f_dec = 0.5;
  /// The mean direction gives way to that of the least opacity when their cosine is below this.
  double cos_limit = 0.9;
  /// Points on each shell, from 6 to `most_samples`.
  int samples = 64;
  /// The largest shell, in cells; 0 sets no limit. A cell with no hit takes its least-cost path.
  int max_radius = 0;
  /// The optical depth of the escape cells.
  double tau_boundary = 0.01;
  /// Takes the published radii, quadrature and loop rule in place of the defaults.
  bool paper = false;
  Kernel kernel = Kernel::lanes;
  Schedule schedule = Schedule::native;
  Method method = Method::moda;
  /// About how many particles share a leaf of a tree.
  int leaf_size = 12;
};

/// Throws InputError if an option is out of range.
void validate(Options const& options);

} // namespace moda

#pragma once

namespace moda {

/// Which of the two implementations solves a grid. Their results are the same bit for bit.
enum class Kernel {
  lanes,  ///< The vector path on a CPU. A device has none, and takes the plain stages.
  scalar, ///< Selects the same stages as `plain`.
  plain   ///< The plain stages, in which a thread takes one cell.
};

/// A second way to ask for the plain stages. New code should set `Options::kernel`.
enum class Schedule {
  native, ///< `Options::kernel` decides.
  device  ///< The plain stages run, as they do on a device.
};

/// How the depths are found. The table in methods.hpp says what each method supports.
enum class Method {
  moda,     ///< Paths follow the shell search.
  shortest, ///< Paths are the least-cost ones over the 98 steps, or from particle to particle.
  relax6,   ///< Paths are the least-cost ones over a cell's 6 face neighbours.
  relax26,  ///< Paths are the least-cost ones over a cell's 26 neighbours.
  eikonal   ///< There are no paths: |grad tau| = kappa is solved to second order.
};

/// The largest number of energy bins that one call takes.
inline constexpr int most_bins = 1024;

struct Options {
  static constexpr int most_samples = 512;
  static constexpr int leaf_size_of_shortest = 12;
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
  /// About how many particles share a leaf of a tree. The method `shortest` has its own size.
  int leaf_size = 12;
};

/// Throws InputError if an option is out of range.
void validate(Options const& options);

/// The implementation that these options get in this build: Kernel::lanes or Kernel::plain.
Kernel kernel_in_use(Options const& options);

} // namespace moda

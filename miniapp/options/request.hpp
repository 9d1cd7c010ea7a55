// What `moda run` was asked to do. A request is constant once it is parsed. What only the input can
// tell, such as the name of its one dataset, goes into the case's Description.
#pragma once

#include "options/values.hpp"
#include "problems/catalogue.hpp"
#include "system/tuning.hpp"

#include <moda/core/coordinate.hpp>
#include <moda/core/methods.hpp>
#include <moda/core/options.hpp>
#include <moda/mpi/block.hpp>
#include <moda/physics/neutrinos.hpp>

#include <map>
#include <optional>
#include <set>

namespace miniapp {

using moda::MethodInfo;
using moda::physics::Neutrinos;

/// Where the opacity comes from.
enum class Origin { problem, profile, file };

/// What the values in a file are.
enum class Quantity { opacity, mean_free_path, density };

enum class Precision { single, double_precision };

/// How ranks share a run.
enum class Decomposition {
  halo,  ///< Every rank solves its own block.
  gather ///< A few ranks solve the whole field for all.
};

/// Whether and how a run measures its distance from `shortest`.
enum class AccuracyCheck {
  off,
  on,      ///< It is exact on a small grid, and an estimate on a large one.
  exact,   ///< Every cell is compared.
  estimate ///< A sample of the cells is compared.
};

inline constexpr Choice<AccuracyCheck> accuracy_names[] = {{"off", AccuracyCheck::off},
                                                           {"on", AccuracyCheck::on},
                                                           {"exact", AccuracyCheck::exact},
                                                           {"estimate", AccuracyCheck::estimate}};
inline constexpr Choice<Quantity> quantity_names[] = {{"opacity", Quantity::opacity},
                                                      {"mean-free-path", Quantity::mean_free_path},
                                                      {"density", Quantity::density}};
inline constexpr Choice<Precision> precision_names[] = {{"single", Precision::single},
                                                        {"double", Precision::double_precision}};
inline constexpr Choice<Decomposition> decomposition_names[] = {{"halo", Decomposition::halo},
                                                                {"gather", Decomposition::gather}};
inline constexpr Choice<moda::Kernel> kernel_names[] = {{"lanes", moda::Kernel::lanes},
                                                        {"vector", moda::Kernel::lanes},
                                                        {"plain", moda::Kernel::plain},
                                                        {"scalar", moda::Kernel::scalar}};
inline constexpr Choice<moda::Schedule> schedule_names[] = {{"native", moda::Schedule::native},
                                                            {"device", moda::Schedule::device}};
inline constexpr Choice<moda::mpi::Buffers> buffer_names[] = {
    {"auto", moda::mpi::Buffers::automatic},
    {"direct", moda::mpi::Buffers::direct},
    {"staged", moda::mpi::Buffers::staged}};
inline constexpr Choice<moda::physics::Species> species_names[] = {
    {"nue", moda::physics::Species::electron},
    {"anue", moda::physics::Species::electron_anti},
    {"nux", moda::physics::Species::heavy}};
inline constexpr Choice<moda::physics::OpacityKind> opacity_kind_names[] = {
    {"total", moda::physics::OpacityKind::total},
    {"effective", moda::physics::OpacityKind::effective}};

/// The thickness of the layer of escape cells at each face.
struct EscapeLayer {
  double amount;
  /// Whether the amount is a percentage of each axis, and not a number of cells.
  bool percent;

  /// Its cells on an axis. A share above zero gives at least one, however short the axis.
  Index cells_on(Index extent) const;
};

/// The centimetres in an input's unit of length, and the g/cm^3 in its unit of density.
struct Units {
  double length, density;
};

/// What --units asks for.
struct UnitsChoice {
  /// Without them, the input is to state its own.
  std::optional<Units> factors;
};

struct Request {
  // A problem or a profile, from which a model makes the opacity.
  ProblemInfo problem = problems[0];
  std::string profile;
  /// The half-width of a profile's box.
  std::optional<double> radius;
  /// The cells on each axis. For particles only the number of axes counts.
  std::vector<Index> extents;
  /// This is 0 for a grid.
  Index particles = 0;
  /// If this is set, it chooses the size once Kokkos runs. Until then the size is the usual one.
  std::optional<double> memory_share;
  int seed = 1;
  /// The levels of an octree that takes the place of the uniform grid, or 0 for none.
  int levels = 0;

  // A file.
  std::string input, dataset;
  std::map<std::string, std::string> columns;
  std::optional<int> particle_type;
  std::vector<double> spacing;
  /// These make a mesh of a grid: the datasets of its faces, what its axes are, and the datasets of
  /// its metric.
  std::vector<std::string> edges;
  std::vector<moda::Coordinate> coordinates;
  std::vector<std::string> metric;
  /// Whether the dataset's first axis is bins.
  bool has_bins = false;
  /// This takes the place of a grid's missing values.
  std::optional<double> fill;

  // From the values to the opacity.
  Quantity quantity = Quantity::opacity;
  double scale = 1;
  std::optional<UnitsChoice> units;
  /// This has one entry for each bin if the opacity is that of neutrinos, and else none.
  std::vector<Neutrinos> neutrinos;
  /// The electron fraction is one value, or else a dataset or a column.
  std::optional<double> ye;
  std::string ye_dataset;

  // The boundaries.
  std::optional<EscapeLayer> escape_layer;
  std::string escape_mask;
  /// The axes with a mirror at the low face, those with one at the high face, and the periodic
  /// ones.
  std::vector<Index> mirror_axes, mirror_high_axes, periodic_axes;
  /// The low and the high face of the particles' box on each periodic axis, or once for them all.
  std::vector<std::pair<double, double>> box;

  // The solver.
  MethodInfo method = moda::info(moda::Method::moda);
  moda::Options options;
  /// The number of bins that get paths of their own, or 0 for all.
  int paths = 0;
  std::optional<Precision> precision;
  AccuracyCheck accuracy = AccuracyCheck::off;

  // The execution.
  std::optional<Decomposition> decomposition;
  int solver_ranks = 1;
  moda::mpi::Buffers buffers = moda::mpi::Buffers::automatic;
  /// With 0, Kokkos chooses.
  int threads = 0;
  int repeat = 1, warmup = 0;
  TuningChanges tuning;
  /// Whether one more solve records the time of each work item.
  bool item_times = false;
  Arguments kokkos_arguments;

  // The files of the command itself.
  std::string output, json, deck;

  /// The options that were given and apply only to grids, or only to particles. They can be refused
  /// only once the input has shown which it holds.
  Arguments grid_options, particle_options;
  /// The names of all options that the command line or the deck gave.
  std::set<std::string> given;

  bool gives(std::string const& option) const { return given.count(option) != 0; }
  Origin origin() const;
  /// The problem's name, or the file's.
  std::string name() const;
  /// Whether the opacity of any bin depends on the electron fraction.
  bool needs_ye() const;
  /// The datasets that go with the opacity of a grid or a mesh, and have its shape.
  Arguments companions() const;
};

/// What the depths are computed on.
enum class Discretisation { grid, particles, mesh };

/// Whether ranks could share the run by halos. Particles, meshes and rays need the whole field.
bool allows_halos(Discretisation discretisation, Request const& request);

/// Throws if an option was given that does not apply to this discretisation.
void require_options_for(Discretisation discretisation, Request const& request);

/// The size of the leaves that a tree gets. That of `shortest` is fixed.
inline int leaf_size_of(moda::Options const& options)
{
  return options.method == moda::Method::shortest ? moda::Options::leaf_size_of_shortest
                                                  : options.leaf_size;
}

} // namespace miniapp

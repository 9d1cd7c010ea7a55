// What `moda run` was asked to do.
#pragma once

#include "basics.hpp"
#include "catalogue.hpp"

#include <moda/core/options.hpp>
#include <moda/mpi/block.hpp>

#include <map>
#include <optional>
#include <utility>
#include <variant>

namespace miniapp {

enum class Quantity { opacity, mean_free_path, density };
enum class Precision { single, double_precision, automatic };

enum class Decomposition { halo, gather, automatic };
enum class Species { electron, electron_anti, heavy };

struct Neutrinos {
  /// In MeV.
  double energy;
  Species species;
  /// The opacity for thermal equilibrium, in place of the total.
  bool effective;
};

struct ProfileRow {
  double radius, value, ye;
};

struct EscapeLayer {
  double amount;
  bool percent;
};

struct Settings {
  Problem problem = Problem::test1;
  /// Cells on each axis of a generated problem.
  std::vector<Index> n;
  /// Of a generated problem; 0 for a grid.
  Index particles = 0;
  int seed = 1;

  std::string input, dataset;
  Quantity quantity = Quantity::opacity;
  bool quantity_given = false;
  std::map<std::string, std::string> columns;
  std::optional<int> particle_type;
  double scale = 1;
  std::vector<double> spacing;

  std::string profile;
  double radius = 0;
  /// From the inside out, once the profile is read.
  std::vector<ProfileRow> profile_rows;

  /// One for each bin, if the opacity is that of neutrinos.
  std::vector<Neutrinos> neutrinos;
  std::optional<double> ye;
  std::string ye_dataset;
  /// Whether the dataset's first axis is bins.
  bool binned = false;
  int paths = 0;

  Decomposition decomposition = Decomposition::automatic;
  int solver_ranks = 1;
  moda::mpi::Buffers buffers = moda::mpi::Buffers::automatic;

  std::optional<EscapeLayer> escape_layer;
  std::string escape_mask;
  std::vector<Index> mirror;

  Method method = Method::moda;
  moda::Options options;
  Precision precision = Precision::automatic;

  int threads = 0; ///< 0 leaves the choice to Kokkos
  int repeat = 0, warmup = 0;
  Arguments kokkos_arguments;

  std::string output, json, deck;
  /// The options that were given and apply only to a grid, or only to particles.
  Arguments grid_options, particle_options;

  bool generated() const { return input.empty(); }
  /// The problem's name, or the file's.
  std::string source() const
  {
    return !profile.empty() ? profile : generated() ? entry(problem).name : input;
  }
  /// Whether a grid has a mask of escape cells.
  bool masked() const { return generated() ? !escape_layer : !escape_mask.empty(); }
  bool has_neutrinosphere() const { return !neutrinos.empty() || !profile.empty(); }
  bool needs_ye() const;
};

/// Reads and checks the arguments, and fills in the defaults that depend on them.
Settings parse_settings(Arguments const& arguments);

enum class Domain { grid, particles };

/// Throws if an option was given that applies only to `other`. A file tells which it holds.
void refuse_options_for(Domain other, Settings const& settings);

/// Settles the decomposition, and with it the radius of the search, once the input's kind is known.
void choose_decomposition(Settings& settings, Domain domain, bool under_mpi);

using Value = std::variant<std::string, Index, double, std::vector<Index>, std::vector<double>>;
using NamedValues = std::vector<std::pair<std::string, Value>>;

/// The options that are not part of the geometry, for reports and results.
NamedValues named_options(Settings const& settings);

} // namespace miniapp

// What `moda run` was asked to do.
#pragma once

#include "basics.hpp"
#include "catalogue.hpp"

#include <moda/core/options.hpp>

#include <optional>
#include <utility>
#include <variant>

namespace miniapp {

enum class Quantity { opacity, mean_free_path, density };
enum class Precision { single, double_precision, automatic };

struct EscapeLayer {
  double amount;
  bool percent;
};

struct Settings {
  Problem problem = Problem::test1;
  /// Cells on each axis of a generated problem.
  std::vector<Index> n;
  int seed = 1;

  std::string input, dataset;
  Quantity quantity = Quantity::opacity;
  double scale = 1;
  std::vector<double> spacing;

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

  bool generated() const { return input.empty(); }
  /// The problem's name, or the file's.
  std::string source() const { return generated() ? entry(problem).name : input; }
};

/// Reads and checks the arguments, and fills in the defaults that depend on them.
Settings parse_settings(Arguments const& arguments);

using Value = std::variant<std::string, Index, double, std::vector<Index>, std::vector<double>>;
using NamedValues = std::vector<std::pair<std::string, Value>>;

/// The options that are not part of the geometry, for reports and results.
NamedValues named_options(Settings const& settings);

} // namespace miniapp

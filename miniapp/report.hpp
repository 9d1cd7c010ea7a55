// What a run found, and its two printed forms.
#pragma once

#include "settings.hpp"

#include <cstdint>

namespace miniapp {

/// Relative errors, over the cells whose reference depth exceeds `least_counted_depth`.
struct Errors {
  double mean = 0, p99 = 0, max = 0;
  Index cells = 0;
};

inline constexpr double least_counted_depth = 0.1;

struct Timing {
  double least = 0, median = 0, most = 0;
};

struct StageReport {
  std::string name;
  double seconds;
};

/// The neutrinosphere lies at this depth.
inline constexpr double surface_depth = 2.0 / 3;

/// Of one solve.
struct Communication {
  /// On the rank that computed longest, where the least of it is waiting.
  double seconds;
  /// The exchanges of a rank, and the bytes that all of them sent.
  Index rounds, bytes;
  /// The longest time of computing over the mean, among the ranks that solve.
  double imbalance;
};

struct Report {
  Settings settings;
  std::vector<Index> shape;
  NamedValues geometry;
  Index cells = 0, escape_cells = 0, blocked_cells = 0;
  /// Of the tree; 0 for a grid.
  Index leaves = 0;
  /// What the input lacked, and was taken from the neighbours.
  std::vector<std::string> estimated;
  /// Of one value.
  int bytes = 0;
  int threads = 0, ranks = 1, ranks_on_node = 1;
  bool oversubscribed = false;
  int bins = 1;
  /// For each bin, the one whose paths it took.
  std::vector<Index> path_bins;

  Timing seconds;
  std::vector<StageReport> stages;
  /// The time of one kernel that reads kappa and writes tau.
  double pass_seconds = 0;

  std::optional<Communication> communication;

  /// The checks that failed.
  Faults faults;
  std::optional<Errors> errors;
  double error_bound = 0;
  /// Of the bins that took another's paths, against their own.
  Errors added_errors;
  double deepest = 0;
  /// For each bin, the radius of a ball with the volume that lies below `surface_depth`.
  std::vector<double> neutrinospheres;
  std::uint64_t checksum = 0;

  std::vector<std::string> warnings;
  Index peak_memory_bytes = 0;
  std::string kokkos_configuration;

  bool verified() const { return faults.empty(); }
  double cells_per_second() const { return static_cast<double>(cells) / seconds.median; }
  char const* precision() const { return bytes == 4 ? "single" : "double"; }
  std::string checksum_text() const;
  /// The length of the results' leading axis of bins, or 0 if they have none.
  int bin_axis() const { return settings.binned || bins > 1 ? bins : 0; }
  void set_bins(Index count);
  /// For input that has only a density. It warns, unless the settings asked for that.
  void take_density_as_opacity();
  /// Keeps the errors, if there are any, and adds a fault if their mean is above the bound.
  void hold_to(std::optional<Errors> const& measured, double bound);
  /// Shows the warning now, and keeps it for the JSON.
  void warn(std::string const& text);
};

double radius_of_ball(double volume, int dim);

Timing timing_of(std::vector<double> seconds);

std::string errors_text(Errors const& errors);
std::string report_text(Report const& report);
std::string report_json(Report const& report);

} // namespace miniapp

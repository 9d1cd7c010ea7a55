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
  int threads = 0;

  Timing seconds;
  std::vector<StageReport> stages;
  /// The time of one kernel that reads kappa and writes tau.
  double pass_seconds = 0;

  /// The checks that failed.
  Faults faults;
  std::optional<Errors> errors;
  double error_bound = 0;
  double deepest = 0;
  std::uint64_t checksum = 0;

  std::vector<std::string> warnings;
  Index peak_memory_bytes = 0;
  std::string kokkos_configuration;

  bool verified() const { return faults.empty(); }
  double cells_per_second() const { return static_cast<double>(cells) / seconds.median; }
  char const* precision() const { return bytes == 4 ? "single" : "double"; }
  std::string checksum_text() const;
  /// Keeps the errors, if there are any, and adds a fault if their mean is above the bound.
  void hold_to(std::optional<Errors> const& measured, double bound);
  /// Shows the warning now, and keeps it for the JSON.
  void warn(std::string const& text);
};

Timing timing_of(std::vector<double> seconds);

std::string errors_text(Errors const& errors);
std::string report_text(Report const& report);
std::string report_json(Report const& report);

} // namespace miniapp

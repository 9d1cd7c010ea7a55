// What `moda sweep` was asked to do.
#pragma once

#include "basics.hpp"

namespace miniapp {

struct PlannedRun {
  std::string method;
  /// As given with --n, before weak scaling; 0 for a file.
  Index size;
  int threads, ranks;
  bool oversubscribed;
  /// In proportion to the time that it should take with this method.
  double work;
  /// With the launcher.
  Arguments command;

  std::string title() const;
};

struct Plan {
  std::vector<PlannedRun> runs;
  bool weak = false;
  double time_limit = 0;
  std::string json, csv;
  /// The files that the sweep reads.
  std::vector<std::string> inputs;
};

/// Checks the options of every run too, so that a mistake shows before any time is spent.
Plan parse_plan(Arguments const& arguments);

} // namespace miniapp

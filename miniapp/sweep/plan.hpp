// What `moda sweep` was asked to do.
#pragma once

#include "system/basics.hpp"

namespace miniapp {

struct PlannedRun {
  std::string method;
  /// The size as it was given, before weak scaling. It is 0 for a file, and with --memory.
  Index size;
  /// The values of --memory and of --tune for this run. Either may be empty.
  std::string memory, tuning;
  int threads, ranks;
  bool oversubscribed;
  /// Among the runs of one method, the time should be in proportion to this.
  double work;
  /// The whole command line, which starts with the launcher if there is one.
  Arguments command;

  std::string title() const;
};

struct Plan {
  std::vector<PlannedRun> runs;
  bool weak = false;
  /// The sizes are shares of the memory, so they grow with the number of nodes or devices.
  bool sized_by_memory = false;
  /// Without --ranks, a launcher may start as many ranks as it likes.
  bool counts_ranks = false;
  /// The seconds that a run may take, or 0 for no limit.
  double time_limit = 0;
  std::string json, csv;
  /// The files that each run is given. A name may be empty.
  std::vector<std::string> inputs;
  /// Only the sweep reads this, and it passes the options on.
  std::string deck;
};

/// Checks the options of every run too, so that a mistake shows before any time is spent.
Plan parse_plan(Arguments const& arguments);

} // namespace miniapp

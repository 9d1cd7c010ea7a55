#pragma once

#include <moda/core/index.hpp>

#include <string_view>
#include <vector>

namespace moda {

struct StageTime {
  std::string_view name;
  double seconds = 0;
};

/// What a stage asked of the back end. The counts show how well it fits a GPU without needing one.
struct StageCounts {
  /// A round of the front is wide if it makes at least this many visits.
  static constexpr Index wide_round = 20000;

  /// The kernels and copies that it launched, and the times that the host waited for them.
  Index launches = 0;
  Index synchronisations = 0;
  /// The work items of all its launches. Those of a round of the front are the nodes on its list,
  /// or if that has overflowed, all flags, which a CPU takes 32 at a time.
  Index items = 0;
  /// The visits that the work-list front made to cells or leaves, and those of them in wide rounds.
  Index visits = 0;
  Index wide_visits = 0;
  /// The times that the front put a node back on its list, because lower ones had to go first.
  Index put_back = 0;
  /// The values that the shell search of a grid loaded from its shells.
  Index samples = 0;
  /// The most particles, chunks, nodes and neighbours that one work item of a tree's build looked
  /// at.
  Index longest_loop = 0;
};

/// What a solver's last call did.
struct Statistics {
  /// The stages are listed in the order in which they first ran.
  std::vector<StageTime> stages;
  /// The number of escape cells. A tree counts the particles of the leaves that have an exit.
  Index escape_cells = 0;
  /// The number of cells or particles whose chain never escaped, and which were repaired. With
  /// several bins it is the largest number in any of them.
  Index blocked_cells = 0;
  /// The number of a tree's leaves, or of a mesh's.
  Index leaves = 0;
  /// Each bin of the last solve took the paths of the bin that is named here.
  std::vector<int> path_bins;
  /// There is one entry for each of `stages`.
  std::vector<StageCounts> counts;
};

} // namespace moda

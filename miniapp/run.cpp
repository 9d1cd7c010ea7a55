#include "grid/run.hpp"
#include "commands.hpp"
#include "destinations.hpp"
#include "machine.hpp"
#include "particles/run.hpp"
#include "problems/profile.hpp"
#include "runtime.hpp"
#include "terminal.hpp"
#include "world.hpp"

#include <moda/io/detail/xdmf.hpp>

#include <algorithm>
#include <filesystem>

namespace miniapp {
namespace {

void check_destinations(Report& report)
{
  Settings const& s = report.settings;
  require(s.output != "-", "--output needs a file; HDF5 cannot go to standard output");
  std::string const xdmf = s.output.empty() ? "" : moda::io::detail::xdmf_path(s.output);
  require_safe_outputs({s.output, xdmf, s.json}, {s.input, s.profile, s.deck});
  if (std::filesystem::path(s.output).filename().string().find(':') != std::string::npos) {
    report.warn("XDMF cannot refer to a name with a colon, so ParaView will not open " + xdmf);
  }
}

/// Ranks that are not bound would each take a thread for every processor.
int threads_to_start(Report const& report)
{
  if (report.settings.threads != 0 || report.ranks_on_node == 1 ||
      !environment("OMP_NUM_THREADS").empty()) {
    return report.settings.threads;
  }
  return std::clamp(node_processors() / report.ranks_on_node, 1, this_hardware().processors);
}

void check_threads(Report& report)
{
  report.threads = Runtime::host_threads();
  bool const alone = report.threads > this_hardware().processors;
  int const threads = report.threads * (alone ? 1 : report.ranks_on_node);
  int const processors = alone ? this_hardware().processors : node_processors();
  report.oversubscribed = World::all().most<Index>(threads > processors ? 1 : 0) != 0;
  if (threads > processors) {
    report.warn(
        concat(threads, " threads share ", processors, " processors, so the times mean little"));
  } else if (report.settings.threads > report.threads) {
    report.warn(
        concat("this build runs ", report.threads, " host thread, not ", report.settings.threads));
  }
}

} // namespace

ExitStatus run_command(Arguments const& arguments)
{
  join_other_ranks();
  World const world = World::all();
  Report report;
  Settings& s = report.settings;
  report.ranks = world.size();
  report.ranks_on_node = world.ranks_on_this_node();
  world.together([&] {
    s = parse_settings(arguments);
    require(s.solver_ranks <= world.size(), "--solver-ranks ", s.solver_ranks,
            " needs as many ranks, but there are ", world.size());
    check_destinations(report);
    if (!s.profile.empty()) {
      read_profile(report);
    }
  });
  report.bins = std::max(1, static_cast<int>(s.neutrinos.size()));

  Runtime const runtime(s.kokkos_arguments, threads_to_start(report));
  report.kokkos_configuration = Runtime::configuration();
  check_threads(report);
  if (!run_particles(report)) {
    choose_decomposition(s, Domain::grid, world.launched());
    run_grid(report);
  }
  report.peak_memory_bytes = world.most(peak_memory_bytes());
  if (world.rank() == 0) {
    publish(s.json, report_json(report), report_text(report));
    show_error(report.verified() ? "" : "verification failed: " + join(report.faults, "; "));
  }
  return report.verified() ? success : not_verified;
}

} // namespace miniapp

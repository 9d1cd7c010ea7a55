// `moda run`: one calculation, timed and verified.
#include "commands/commands.hpp"

#include "cases/load.hpp"
#include "cases/measurement.hpp"
#include "cases/sizing.hpp"
#include "options/destinations.hpp"
#include "options/run_options.hpp"
#include "report/publish.hpp"
#include "report/result_file.hpp"
#include "report/xdmf.hpp"
#include "system/mpi/world.hpp"
#include "system/runtime.hpp"

namespace miniapp {
namespace {

void check_destinations(Request const& request, Warnings& warnings)
{
  require(request.output != "-", "--output needs a file; HDF5 cannot go to standard output");
  std::string xdmf;
  if (!request.output.empty()) {
    xdmf = xdmf_path(request.output);
  }
  require_safe_outputs({request.output, xdmf, request.json},
                       {request.input, request.profile, request.deck});
  if (!xdmf_can_refer_to(request.output)) {
    warnings.add("XDMF cannot refer to a name with a backslash, a control character or bytes that "
                 "are not UTF-8, so ParaView will not open " +
                 xdmf);
  }
}

/// Parses the arguments, and refuses all that can be refused before any work is done.
Request read_request(Arguments const& arguments, World world, Warnings& warnings)
{
  Request request;
  world.together([&] {
    request = parse_request(arguments);
    require(request.solver_ranks <= world.size(), "--solver-ranks ", request.solver_ranks,
            " needs as many ranks, but there are ", world.size());
    check_destinations(request, warnings);
  });
  return request;
}

std::optional<int> rank_on_node(World world)
{
  if (!world.launched()) {
    return std::nullopt;
  }
  return world.rank_on_this_node();
}

} // namespace

ExitStatus run_command(Arguments const& arguments)
{
  // 1. Start MPI, read what is asked for, and start Kokkos.
  World const world = World::start();
  Warnings warnings;
  Request const given = read_request(arguments, world, warnings);
  Runtime const kokkos(given.kokkos_arguments, threads_to_start(given.threads),
                       rank_on_node(world));
  Placement const settled = settle_placement(given.threads, warnings);
  change_tuning(given.tuning);

  // 2. Generate or read the opacity, on a grid or on particles, and make its solver.
  Request const request = with_size_from_memory(given);
  std::unique_ptr<Case> const the_case = load_case(request, warnings);

  // 3. Time the solves, and check the depths.
  Measurement const measurement = measure(request, *the_case, warnings);
  Placement const placement = confirm_placement(settled, warnings);

  // 4. Write the depths, and tell what was found.
  Report const report{request, the_case->description(), measurement, placement, warnings.all()};
  if (!request.output.empty()) {
    write_result(report, *the_case);
  }
  publish(report);
  return measurement.verified() ? success : not_verified;
}

} // namespace miniapp

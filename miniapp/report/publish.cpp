// Keeps standard output for one form of the findings, so that a script can read it.
#include "report/publish.hpp"

#include "options/destinations.hpp"
#include "system/machine.hpp"
#include "system/mpi/world.hpp"

#include <moda/support/files/staged_file.hpp>

#include <iostream>

namespace miniapp {

void publish(std::string const& path, std::string const& json, std::string const& text)
{
  show_progress("");
  if (path == "-") {
    std::cout << json << std::flush;
  } else {
    std::cout << text << std::flush;
  }
  if (names_file(path)) {
    support::write_text(path, json);
  }
}

void publish(Report const& report)
{
  // Unless the accuracy was measured, the memory is read last, and includes writing the result.
  PeakMemory const own = report.measurement.accuracy.memory_before.value_or(peak_memory_so_far());
  World const world = World::all();
  PeakMemory const peak_memory{world.most(own.host), world.most(own.device)};
  if (world.rank() != 0) {
    return;
  }
  publish(report.request.json, report_json(report, peak_memory), report_text(report, peak_memory));
  if (!report.measurement.verified()) {
    show_error("verification failed: " + join(report.measurement.faults, "; "));
  }
}

} // namespace miniapp

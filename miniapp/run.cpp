#include "grid/run.hpp"
#include "commands.hpp"
#include "destinations.hpp"
#include "machine.hpp"
#include "particles/run.hpp"
#include "runtime.hpp"

#include <moda/io/detail/xdmf.hpp>

#include <filesystem>
#include <iostream>

namespace miniapp {

ExitStatus run_command(Arguments const& arguments)
{
  Report report;
  report.settings = parse_settings(arguments);
  Settings const& s = report.settings;
  require(s.output != "-", "--output needs a file; HDF5 cannot go to standard output");
  std::string const xdmf = s.output.empty() ? "" : moda::io::detail::xdmf_path(s.output);
  require_safe_outputs({s.output, xdmf, s.json}, {s.input, s.deck});

  if (std::filesystem::path(s.output).filename().string().find(':') != std::string::npos) {
    report.warn("XDMF cannot refer to a name with a colon, so ParaView will not open " + xdmf);
  }

  Runtime const runtime(s.kokkos_arguments, s.threads);
  report.threads = Runtime::host_threads();
  report.kokkos_configuration = Runtime::configuration();
  if (int const processors = this_hardware().processors; report.threads > processors) {
    report.warn(concat(report.threads, " threads share ", processors,
                       " processors, so the times mean little"));
  } else if (s.threads > report.threads) {
    report.warn(concat("this build runs ", report.threads, " host thread, not ", s.threads));
  }

  if (!run_particles(report)) {
    run_grid(report);
  }
  report.peak_memory_bytes = peak_memory_bytes();
  publish(s.json, report_json(report), report_text(report));
  if (!report.verified()) {
    std::cerr << "moda: error: verification failed: " << join(report.faults, "; ") << '\n';
  }
  return report.verified() ? success : not_verified;
}

} // namespace miniapp

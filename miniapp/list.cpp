#include "catalogue.hpp"
#include "command_line.hpp"
#include "commands.hpp"
#include "runtime.hpp"
#include "terminal.hpp"
#include "world.hpp"

#include <iostream>

namespace miniapp {
namespace {

template <class Table>
void print_table(char const* heading, Table const& table)
{
  std::cout << heading << '\n';
  for (auto const& row : table) {
    std::cout << formatted("  %-18s %s\n", row.name, row.description);
  }
  std::cout << '\n';
}

} // namespace

ExitStatus list_command(Arguments const& arguments)
{
  CommandLine("list", "Lists the problems, the methods and this build.").parse(arguments);
  print_table("Problems", problems);
  print_table("Methods", methods);
  Build const build = this_build();
  std::cout << "Back ends\n  " << build.backend << " runs the kernels; Kokkos "
            << build.kokkos_version << " has " << join(build.backends)
            << (with_mpi ? "\n  MPI joins ranks" : "\n  No MPI") << "\n\nBuild\n  moda "
            << build.version << ", commit " << build.commit << ", " << build.lanes
            << " single-precision lanes\n  " << build.compiler << ' ' << build.flags << '\n';
  return success;
}

} // namespace miniapp

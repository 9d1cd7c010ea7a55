#include "command_line.hpp"
#include "commands.hpp"
#include "terminal.hpp"
#include "world.hpp"

#include <moda/io/output_file.hpp>
#include <moda/version.hpp>

#include <csignal>
#include <iostream>

namespace miniapp {
namespace {

struct Command {
  char const* name;
  ExitStatus (*function)(Arguments const&);
  char const* job;
};

constexpr Command commands[] = {
    {"run", run_command, "One calculation, timed and verified (the default)"},
    {"sweep", sweep_command, "The scaling study over sizes, threads, ranks and methods"},
    {"compare", compare_command, "Error norms of one result against another"},
    {"list", list_command, "Problems, methods, and the back ends of this build"}};

void print_help()
{
  std::cout << "moda computes optical depths by the MODA algorithm.\n"
               "Usage: moda [COMMAND] [OPTIONS]\n\nCommands:\n";
  for (Command const& command : commands) {
    std::cout << formatted("  %-9s %s\n", command.name, command.job);
  }
  std::cout << "\nmoda COMMAND --help shows a command's options; those of run follow.\n\n";
}

ExitStatus dispatch(Arguments const& arguments)
{
  std::string const first = arguments.empty() ? "-" : arguments.front();
  if (first == "--version") {
    std::cout << "moda " << moda::version << '\n';
    return success;
  }
  if (first == "--help" || first == "-h" || first == "help") {
    print_help();
    return run_command({"--help"});
  }
  if (first[0] == '-') {
    return run_command(arguments);
  }
  std::vector<std::string> names;
  for (Command const& command : commands) {
    if (first == command.name) {
      return command.function({arguments.begin() + 1, arguments.end()});
    }
    names.emplace_back(command.name);
  }
  throw InputError(concat("there is no command \"", first, "\"; choose one of ", join(names),
                          ", or name a file with --input"));
}

} // namespace
} // namespace miniapp

int main(int argc, char** argv)
{
  using namespace miniapp;
  std::signal(SIGXFSZ, SIG_IGN); // a file past its quota is then a failed write, and is cleaned up
  moda::io::disable_hdf5_exit_handler();
  try {
    ExitStatus const status = dispatch({argv + 1, argv + argc});
    return std::cout.flush()
               ? leave_other_ranks(status, "")
               : leave_other_ranks(out_of_resources, "cannot write to standard output");
  } catch (HelpShown const&) {
    return leave_other_ranks(success, "");
  } catch (InputError const& error) {
    return leave_other_ranks(bad_input, error.what());
  } catch (std::bad_alloc const&) {
    return leave_other_ranks(out_of_resources,
                             "out of memory; try a smaller problem or single precision");
  } catch (std::exception const& error) {
    return leave_other_ranks(out_of_resources, error.what());
  }
}

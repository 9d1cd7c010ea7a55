#include "sweep/plan.hpp"

#include "command_line.hpp"
#include "machine.hpp"
#include "runtime.hpp"
#include "settings.hpp"
#include "values.hpp"
#include "world.hpp"

#include <moda/io/detail/snapshot.hpp>

#include <cmath>
#include <filesystem>
#include <iomanip>
#include <set>

namespace miniapp {
namespace {

constexpr std::size_t most_layouts = 2500;

struct Request {
  std::vector<Index> sizes{100, 140, 200};
  bool particles = false;
  std::vector<Index> threads;
  /// Empty if the runs need no launcher.
  std::vector<Index> ranks;
  std::vector<std::string> methods{"moda", "local-rays", "shared-rays", "global-rays"};
  Index thread_study_size = 0;
  std::string launcher;
  /// What goes to every run.
  Arguments common;
};

std::vector<Index> default_threads()
{
  Build const build = this_build();
  int const all = build.on_device || build.backend == "Serial" ? 1 : this_hardware().processors;
  std::vector<Index> counts;
  for (int count = 1; count < all; count *= 2) {
    counts.push_back(count);
  }
  counts.push_back(all);
  return counts;
}

/// Splits the template at spaces outside double quotes, and fills in each word.
Arguments launcher_words(std::string const& launcher, Index threads, Index ranks)
{
  Arguments words;
  std::istringstream text(launcher);
  for (std::string word; text >> std::quoted(word);) {
    for (auto const& field : {std::pair{"{threads}", threads}, std::pair{"{ranks}", ranks}}) {
      for (auto at = word.find(field.first); at != std::string::npos; at = word.find(field.first)) {
        word.replace(at, std::string(field.first).size(), concat(field.second));
      }
    }
    words.push_back(word);
  }
  return words;
}

void add_sweep_options(CommandLine& line, Request& request, Plan& plan)
{
  line.group("The study");
  line.option(
      "--n", "N,N,...", "Sizes, in cells on each axis (100,140,200)",
      list_into(request.sizes, [](auto const& text) { return to_whole(text, 1, 1 << 29); }));
  line.option(
      "--particles", "N,N,...", "Sizes, as numbers of particles",
      list_into(request.sizes, [](auto const& text) { return to_whole(text, 1, 1 << 30); }));
  line.option("--threads", "P,P,...", "Thread counts (1,2,4,... up to all processors)",
              list_into(request.threads,
                        [](auto const& text) { return to_whole(text, 1, most_threads()); }));
  line.option(
      "--ranks", "R,R,...", "MPI rank counts (one process, without MPI)",
      list_into(request.ranks, [](auto const& text) { return to_whole(text, 1, 1 << 24); }));
  line.option("--methods", "NAME,...", join(names_of(methods)) + " (moda, and on a grid the rays)",
              list_into(request.methods, [](auto const& text) {
                return methods[to_choice(text, names_of(methods))].name;
              }));
  line.flag("--weak", "Sizes are for one thread, and the cells grow with threads and ranks",
            plan.weak);
  line.option("--thread-study-n", "N", "Run the other sizes on the most threads only",
              [&](auto const& text) { request.thread_study_size = to_whole(text, 1); });
  line.option("--time-limit", "SECONDS", "Stop a run after this long, and go on (no limit)",
              [&](auto const& text) { plan.time_limit = to_positive(text); });
  line.option("--launcher", "TEMPLATE", "Goes before each run, as \"srun -n {ranks} -c {threads}\"",
              text_into(request.launcher));
  line.option("--json", "FILE|-", "Write the results as JSON", text_into(plan.json));
  line.option("--csv", "FILE", "Write a row for each run", text_into(plan.csv));
  line.allow_deck();
}

PlannedRun plan_run(Request const& request, Settings const& common, bool weak, Index size,
                    std::string const& method, Index threads, Index ranks)
{
  auto const dim = request.particles ? 1 : static_cast<double>(common.n.size());
  Arguments arguments = request.common;
  arguments.insert(arguments.end(),
                   {"--method=" + method, concat("--threads=", threads), "--json=-"});
  double work = 1 / static_cast<double>(threads * ranks);
  if (size != 0) {
    double const n = std::round(double(size) * (weak ? std::pow(threads * ranks, 1 / dim) : 1));
    arguments.push_back(concat(request.particles ? "--particles=" : "--n=", static_cast<Index>(n)));
    work *= std::pow(n, method == "local-rays" ? dim + 1 : dim);
  }
  Arguments command = launcher_words(request.launcher, threads, ranks);
  // Another launcher may have other nodes.
  bool const oversubscribed =
      command.empty() && ranks > 1 && threads * ranks > this_hardware().processors;
  if (command.empty() && !request.ranks.empty()) {
    command = mpirun_placement(threads, threads * ranks > this_hardware().processors);
    command.insert(command.begin(), {"mpirun", "-n", concat(ranks)});
  }
  command.insert(command.end(), {std::filesystem::read_symlink("/proc/self/exe"), "run"});
  command.insert(command.end(), arguments.begin(), arguments.end());
  return {method, size,   static_cast<int>(threads), static_cast<int>(ranks), oversubscribed,
          work,   command};
}

std::vector<PlannedRun> plan_runs(Request const& request, Settings const& common, bool weak)
{
  auto const sizes = common.generated() ? std::set(request.sizes.begin(), request.sizes.end())
                                        : std::set<Index>{0};
  auto const ranks = request.ranks.empty() ? std::set<Index>{1}
                                           : std::set(request.ranks.begin(), request.ranks.end());
  std::set const threads(request.threads.begin(), request.threads.end());
  Index const studied = request.thread_study_size;
  require(studied == 0 || sizes.count(studied) != 0, "--thread-study-n ", studied,
          " is not among the sizes in --n");
  require(sizes.size() * threads.size() * ranks.size() <= most_layouts, "a sweep can have at most ",
          most_layouts, " combinations of a size, a thread count and a rank count");

  std::vector<PlannedRun> runs;
  for (Index const size : sizes) {
    for (auto const& method : names_of(methods)) {
      bool const wanted = std::count(request.methods.begin(), request.methods.end(), method) != 0;
      for (Index const many : wanted ? ranks : std::set<Index>{}) {
        for (Index const count : threads) {
          if (studied == 0 || size == studied ||
              (count == *threads.rbegin() && many == *ranks.rbegin())) {
            runs.push_back(plan_run(request, common, weak, size, method, count, many));
          }
        }
      }
    }
  }
  return runs;
}

bool holds_particles(Settings const& s)
{
  return !s.generated() &&
         (!moda::io::is_hdf5(s.input) ||
          moda::io::detail::particle_group(moda::io::InputFile(s.input),
                                           {s.columns, s.dataset, s.particle_type, {}, {}}));
}

} // namespace

std::string PlannedRun::title() const
{
  return concat(method, size != 0 ? concat(", n = ", size) : "", ", ", threads,
                threads == 1 ? " thread" : " threads",
                ranks == 1 ? "" : concat(" on each of ", ranks, " ranks"));
}

Plan parse_plan(Arguments const& arguments)
{
  Plan plan;
  Request request;
  CommandLine line("sweep", "Runs sizes x threads x ranks x methods, each in a fresh process.");
  add_sweep_options(line, request, plan);
  line.group("Passed to every run; see moda run --help");
  for (std::string const name :
       {"--problem",          "--dim",         "--seed",       "--input",
        "--dataset",          "--quantity",    "--scale",      "--spacing",
        "--escape-layer",     "--escape-mask", "--mirror",     "--f-dec",
        "--cos-limit",        "--samples",     "--max-radius", "--tau-boundary",
        "--kernel",           "--schedule",    "--precision",  "--repeat",
        "--warmup",           "--leaf-size",   "--columns",    "--particle-type",
        "--profile",          "--radius",      "--energy",     "--species",
        "--neutrino-opacity", "--ye",          "--paths",      "--decomposition",
        "--solver-ranks",     "--mpi-buffers"}) {
    line.option(name, "VALUE", "", [&request, name](auto const& text) {
      request.common.push_back(concat(name, '=', text));
    });
  }
  bool paper = false;
  bool bins = false;
  line.flag("--paper", "", paper);
  line.flag("--bins", "", bins);
  Arguments const for_kokkos = line.parse(arguments);
  request.common.insert(request.common.end(), for_kokkos.begin(), for_kokkos.end());
  if (paper) {
    request.common.emplace_back("--paper");
  }

  if (bins) {
    request.common.emplace_back("--bins");
  }
  require(with_mpi || request.ranks.empty(), "--ranks needs a build with MPI");
  request.particles = line.given("--particles");
  require(!request.particles || !line.given("--n"), "give either --n or --particles");
  Arguments probe = request.common;
  if (request.particles) {
    probe.emplace_back("--particles=1");
  }
  Settings const common = parse_settings(probe);
  if (common.particles != 0 && !request.particles && !line.given("--n")) {
    request.particles = true;
    request.sizes = {100000, 300000, 1000000};
  }
  require(common.generated() || !(line.given("--n") || plan.weak),
          "a file has one size; drop --n and --weak, or --input");
  require(plan.csv != "-", "--csv needs a file");
  plan.inputs = {common.input, common.profile, line.deck()};
  bool const particles = request.particles || holds_particles(common);
  if ((particles || !common.mirror.empty() || !request.ranks.empty() || common.paths != 0) &&
      !line.given("--methods")) {
    request.methods = {"moda"}; // the rays take none of those
  }
  if (request.threads.empty()) {
    request.threads = request.ranks.empty() ? default_threads() : std::vector<Index>{1};
  }
  plan.runs = plan_runs(request, common, plan.weak);
  return plan;
}

} // namespace miniapp

// Reads the options of `moda sweep`, and makes the command line of each run from them.
#include "sweep/plan.hpp"

#include "cases/load.hpp"
#include "options/run_options.hpp"
#include "options/tuning_values.hpp"
#include "system/machine.hpp"
#include "system/mpi/world.hpp"
#include "system/processors.hpp"
#include "system/runtime.hpp"
#include "system/terminal.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iomanip>
#include <set>

namespace miniapp {
namespace {

constexpr std::size_t most_combinations = 2500;

/// The axes of the study, as they were asked for.
struct Axes {
  std::vector<Index> sizes{100, 140, 200};
  bool particles = false;
  /// If there are any, these shares of the memory take the place of the sizes.
  std::vector<double> memory_shares;
  std::vector<TuningChanges> tunings{TuningChanges{}};
  std::vector<Index> threads;
  /// This is empty if the runs need no launcher.
  std::vector<Index> ranks;
  std::vector<std::string> methods{"moda", "local-rays", "shared-rays", "global-rays"};
  Index thread_study_size = 0;
  std::string launcher;
  /// The arguments that go to every run.
  Arguments common;
  /// Whether each of run's flags was given.
  std::map<std::string, bool> flags;
};

std::vector<Index> default_threads()
{
  Build const build = this_build();
  if (build.on_device || build.backend == "Serial") {
    return {1};
  }
  int const all = this_hardware().processors;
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

void add_sweep_options(CommandLine& line, Axes& axes, Plan& plan)
{
  line.group("The study");
  line.option("--n", "N,N,...", "Sizes, in cells on each axis (100,140,200)",
              wholes_into(axes.sizes, 1, 1 << 29));
  line.option("--particles", "N,N,...", "Sizes, as numbers of particles",
              wholes_into(axes.sizes, 1, 1 << 30));
  line.option("--memory", "P%,P%,...", "Sizes, as shares of the device's or node's memory",
              list_into(axes.memory_shares, to_share));
  line.rivals({"--n", "--memory"});
  line.rivals({"--particles", "--memory"});
  line.list_option("--tune", "NAME=K,K,...", "Values of tuning numbers, in every combination",
                   [&](std::string const& text) { axes.tunings = to_tunings(text); });
  line.option("--threads", "P,P,...", "Thread counts (1,2,4,... up to all processors)",
              wholes_into(axes.threads, 1, this_build().most_threads));
  line.option("--ranks", "R,R,...", "MPI rank counts (one process, without MPI)",
              wholes_into(axes.ranks, 1, 1 << 24));
  line.option("--methods", "NAME,...",
              join(names_of(moda::methods)) + " (moda, and on a grid the rays)",
              list_into(axes.methods, [](auto const& text) {
                return std::string(row_named(moda::methods, text).name);
              }));
  line.flag("--weak", "Sizes are for one thread, and the cells grow with threads and ranks",
            plan.weak);
  line.option("--thread-study-n", "N", "Run the other sizes on the most threads only",
              [&](auto const& text) { axes.thread_study_size = to_whole(text, 1); });
  line.option("--time-limit", "SECONDS", "Stop a run after this long, and go on (no limit)",
              positive_into(plan.time_limit));
  line.option("--launcher", "TEMPLATE", "Goes before each run, as \"srun -n {ranks} -c {threads}\"",
              text_into(axes.launcher));
  line.option("--json", "FILE|-", "Write the results as JSON", text_into(plan.json));
  line.option("--csv", "FILE", "Write a row for each run", text_into(plan.csv));
  line.allow_deck();
}

/// Declares every option of `moda run` that the sweep does not set itself.
void add_common_options(CommandLine& line, Axes& axes)
{
  std::set<std::string> const own{"--n",    "--particles", "--method", "--threads", "--output",
                                  "--json", "--config",    "--memory", "--tune",    "--item-times"};
  line.group("Passed to every run; see moda run --help");
  for (CommandLine::Declared const& option : run_options()) {
    std::string const& name = option.name;
    if (own.count(name) != 0) {
      continue;
    }
    if (option.takes_value) {
      line.option(name, "VALUE", "", [&axes, name](std::string const& text) {
        axes.common.push_back(concat(name, '=', text));
      });
    } else {
      line.flag(name, "", axes.flags[name]);
    }
  }
}

/// How many ranks a run has, and how many threads each of those.
struct Resources {
  Index ranks, threads;

  Index processors() const { return ranks * threads; }
  bool exceeds_machine() const { return processors() > this_hardware().processors; }
};

/// A size is a number of cells or particles, or else a share of the memory. A file has neither.
struct Size {
  Index count = 0;
  double memory_share = 0;
};

Arguments launcher_for(Axes const& axes, Resources resources)
{
  Arguments words = launcher_words(axes.launcher, resources.threads, resources.ranks);
  if (words.empty() && !axes.ranks.empty()) {
    Index const cores = count_cores(topology_of(processors_of_this_process()));
    words = World::mpirun_placement(resources.threads, resources.processors() <= cores);
    words.insert(words.begin(), {"mpirun", "-n", concat(resources.ranks)});
  }
  return words;
}

PlannedRun plan_run(Axes const& axes, Request const& common, bool weak, Size size,
                    MethodInfo const& method, TuningChanges const& tuning, Resources resources)
{
  PlannedRun run{};
  run.method = method.name;
  run.size = size.count;
  run.tuning = tuning_text(tuning);
  run.threads = static_cast<int>(resources.threads);
  run.ranks = static_cast<int>(resources.ranks);
  // A launcher of the user's may have other nodes.
  run.oversubscribed = axes.launcher.empty() && resources.ranks > 1 && resources.exceeds_machine();
  run.work = 1 / static_cast<double>(resources.processors());

  Arguments& command = run.command;
  command = launcher_for(axes, resources);
  command.insert(command.end(), {std::filesystem::read_symlink("/proc/self/exe"), "run"});
  command.insert(command.end(), axes.common.begin(), axes.common.end());
  command.insert(command.end(),
                 {"--method=" + run.method, concat("--threads=", resources.threads), "--json=-"});
  if (!tuning.empty()) {
    command.push_back("--tune=" + run.tuning);
  }
  if (size.memory_share != 0) {
    run.memory = formatted("%.10g%%", 100 * size.memory_share);
    command.push_back("--memory=" + run.memory);
    run.work *= size.memory_share;
  }
  if (size.count == 0) {
    return run;
  }

  // A size counts the cells on one axis of a grid, or else all particles.
  std::string option = "--n=";
  auto exponent = static_cast<double>(common.extents.size());
  if (axes.particles) {
    option = "--particles=";
    exponent = 1;
  }
  auto n = static_cast<double>(size.count);
  if (weak) {
    n = std::round(n * std::pow(resources.processors(), 1 / exponent));
  }
  command.push_back(concat(option, static_cast<Index>(n)));
  run.work *= std::pow(n, exponent);
  if (method.rays == moda::Rays::local) {
    run.work *= n; // Each ray crosses the grid.
  }
  return run;
}

/// They are sorted, and each comes once.
std::vector<Size> sizes_of(Axes const& axes, Request const& common)
{
  if (common.origin() == Origin::file) {
    return {Size{}};
  }
  std::vector<Size> sizes;
  for (double const share : std::set(axes.memory_shares.begin(), axes.memory_shares.end())) {
    sizes.push_back({0, share});
  }
  if (sizes.empty()) {
    for (Index const count : std::set(axes.sizes.begin(), axes.sizes.end())) {
      sizes.push_back({count, 0});
    }
  }
  return sizes;
}

std::vector<PlannedRun> plan_runs(Axes const& axes, Request const& common, bool weak)
{
  std::vector<Size> const sizes = sizes_of(axes, common);
  std::set<Index> ranks(axes.ranks.begin(), axes.ranks.end());
  if (ranks.empty()) {
    ranks = {1};
  }
  std::set<Index> const threads(axes.threads.begin(), axes.threads.end());
  Index const studied = axes.thread_study_size;
  auto const is_studied = [&](Size size) { return studied == 0 || size.count == studied; };
  require(std::any_of(sizes.begin(), sizes.end(), is_studied), "--thread-study-n ", studied,
          " is not among the sizes in --n");
  require(sizes.size() * axes.tunings.size() * threads.size() * ranks.size() <= most_combinations,
          "a sweep can have at most ", most_combinations,
          " combinations of a size, a tuning, a thread count and a rank count");

  std::vector<Resources> all_resources;
  for (Index const rank_count : ranks) {
    for (Index const thread_count : threads) {
      all_resources.push_back({rank_count, thread_count});
    }
  }
  std::vector<PlannedRun> runs;
  for (Size const size : sizes) {
    std::vector<Resources> chosen = all_resources;
    if (!is_studied(size)) {
      chosen = {all_resources.back()};
    }
    for (MethodInfo const& method : moda::methods) {
      if (std::count(axes.methods.begin(), axes.methods.end(), method.name) == 0) {
        continue;
      }
      for (TuningChanges const& tuning : axes.tunings) {
        for (Resources const resources : chosen) {
          runs.push_back(plan_run(axes, common, weak, size, method, tuning, resources));
        }
      }
    }
  }
  return runs;
}

/// Parses what all runs have in common, so that a mistake shows before any time is spent.
Request common_request(CommandLine const& line, Axes const& axes)
{
  // The kind of size decides between a grid and particles, and so which options are allowed.
  Arguments arguments = axes.common;
  if (axes.particles) {
    arguments.emplace_back("--particles=1");
  } else if (line.given("--n") && !line.given("--input")) {
    arguments.emplace_back("--n=1");
  }
  for (TuningChanges const& tuning : axes.tunings) {
    check_tuning(tuning);
  }
  return parse_request(arguments);
}

/// Sets the sizes, methods and threads that the options leave open.
void complete_axes(CommandLine const& line, Request const& common, Axes& axes)
{
  bool const usually_particles = common.particles != 0 && !axes.particles;
  if (usually_particles) {
    axes.particles = true;
    axes.sizes = {100000, 300000, 1000000};
  }
  bool const is_uniform_grid = !axes.particles && discretisation_of(common) == Discretisation::grid;
  bool const has_open_faces =
      common.mirror_axes.empty() && common.mirror_high_axes.empty() && common.periodic_axes.empty();
  // A study of the tuning is one of MODA, and marched rays would take hours on a full memory.
  bool const suits_rays = is_uniform_grid && has_open_faces && axes.ranks.empty() &&
                          common.decomposition != Decomposition::halo && common.paths == 0 &&
                          !line.given("--memory") && !line.given("--tune");
  if (!suits_rays && !line.given("--methods")) {
    axes.methods = {"moda"};
  }
  if (axes.threads.empty() && axes.ranks.empty()) {
    axes.threads = default_threads();
  } else if (axes.threads.empty()) {
    axes.threads = {1};
  }
}

} // namespace

std::string PlannedRun::title() const
{
  std::string text = method;
  if (size != 0) {
    text += concat(", n = ", size);
  }
  if (!memory.empty()) {
    text += concat(", ", memory, " of the memory");
  }
  if (!tuning.empty()) {
    text += ", " + tuning;
  }
  text += ", " + counted(threads, "thread");
  if (ranks != 1) {
    text += concat(" on each of ", ranks, " ranks");
  }
  return text;
}

Plan parse_plan(Arguments const& arguments)
{
  Plan plan;
  Axes axes;
  CommandLine line("sweep", "Runs sizes x threads x ranks x methods, each in a fresh process.");
  add_sweep_options(line, axes, plan);
  add_common_options(line, axes);
  Arguments const for_kokkos = line.parse(arguments);
  axes.common.insert(axes.common.end(), for_kokkos.begin(), for_kokkos.end());
  for (auto const& [name, is_set] : axes.flags) {
    if (is_set) {
      axes.common.push_back(name);
    }
  }

  require(World::built_with_mpi() || axes.ranks.empty(), "--ranks needs a build with MPI");
  axes.particles = line.given("--particles");
  require(!axes.particles || !line.given("--n"), "give either --n or --particles");
  Request const common = common_request(line, axes);
  require(common.origin() != Origin::file || !(line.given("--n") || plan.weak),
          "a file has one size; drop --n and --weak, or --input");
  for (char const* const name : {"--n", "--particles", "--weak", "--thread-study-n", "--input"}) {
    require(!line.given("--memory") || !line.given(name), name, " does not go with --memory");
  }
  require(plan.csv != "-", "--csv needs a file");
  require(!axes.launcher.empty() || !is_one_of_several_ranks(),
          "a sweep starts its own ranks; run it without mpirun, and give it --ranks");

  complete_axes(line, common, axes);
  plan.sized_by_memory = line.given("--memory");
  plan.counts_ranks = !axes.ranks.empty();
  plan.inputs = {common.input, common.profile};
  plan.deck = line.deck();
  plan.runs = plan_runs(axes, common, plan.weak);
  return plan;
}

} // namespace miniapp

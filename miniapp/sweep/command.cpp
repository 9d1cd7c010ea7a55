#include "commands.hpp"
#include "destinations.hpp"
#include "machine.hpp"
#include "sweep/analysis.hpp"
#include "sweep/child_process.hpp"
#include "sweep/plan.hpp"
#include "sweep/tables.hpp"
#include "terminal.hpp"

#include <moda/io/detail/staged_file.hpp>

#include <chrono>
#include <fstream>
#include <iostream>
#include <map>

namespace miniapp {
namespace {

using moda::io::detail::write_text;

/// As it reads back from a file, where bytes that are not UTF-8 have been replaced.
Json as_stored(Json const& json) { return Json::parse(json_text(json)); }

/// Not a pipe or a device, which could be written only once and never read back.
bool is_plain_file(std::string const& path)
{
  return !path.empty() && path != "-" &&
         (std::filesystem::is_regular_file(path) || !std::filesystem::exists(path));
}

/// Where the study is saved after each run. Without --json, the name tells one plan from another.
std::string saving_place(Plan const& plan)
{
  if (is_plain_file(plan.json)) {
    return plan.json;
  }
  std::string commands;
  for (PlannedRun const& run : plan.runs) {
    commands += join(run.command, "\n");
  }
  return formatted("moda-sweep-%08zx.json", std::hash<std::string>{}(commands) % 0x100000000);
}

/// The runs saved at `path` that need not be repeated. A study that ended with failures is taken
/// up again if it matches; one that was interrupted must match, since its runs would be lost.
Json earlier_runs(std::string const& path, Json const& study, Plan const& plan)
{
  std::ifstream file(path);
  Json const earlier = Json::parse(file, nullptr, false);
  if (!earlier.is_object() || !earlier.value("runs", Json()).is_array()) {
    return Json::array();
  }
  Json commands;
  for (PlannedRun const& run : plan.runs) {
    commands.push_back(as_stored(run.command));
  }
  bool matches = true;
  for (char const* const key : {"/build", "/hardware/cpu", "/hardware/processors", "/binding"}) {
    Json::json_pointer const where(key);
    matches = matches && earlier.contains(where) && earlier.at(where) == study.at(where);
  }
  for (Json const& run : earlier.at("runs")) {
    matches = matches && run.contains("command") &&
              std::count(commands.begin(), commands.end(), run.at("command")) != 0;
  }
  bool const interrupted = earlier.value("complete", Json()) == false;
  require(matches || !interrupted, path,
          " holds an unfinished sweep with other options, or from another build, machine or "
          "binding; repeat that one, move the file away, or name another with --json");
  return matches && (interrupted || !earlier.value("failures", Json()).empty()) ? earlier.at("runs")
                                                                                : Json::array();
}

std::string failure_message(Outcome const& outcome, double time_limit)
{
  if (outcome.timed_out) {
    return concat("it passed the time limit of ", time_limit, " s");
  }
  std::string const prefix = "moda: error: ";
  auto const ours = outcome.errors.find(prefix);
  std::string text =
      outcome.errors.substr(ours == std::string::npos ? 0 : ours + prefix.size(), 2000);
  text.erase(text.find_last_not_of('\n') + 1);
  return text.empty() ? concat("it ended with status ", outcome.status, " and no report") : text;
}

/// Adds the run's report to the study, or else its failure.
void execute(PlannedRun const& run, double time_limit, Json& study)
{
  setenv("OMP_NUM_THREADS", concat(run.threads).c_str(), 1);
  // Unbound ranks would all bind their first thread to the same processor.
  std::string const binding = environment("OMP_PROC_BIND");
  setenv("OMP_PROC_BIND", run.oversubscribed ? "false" : binding.c_str(), 1);
  Outcome const outcome = run_child(run.command, time_limit);
  setenv("OMP_PROC_BIND", binding.c_str(), 1);
  // A launcher may print lines of its own around the report.
  std::string const& text = outcome.output;
  auto const begin = std::min(text.find("{\n  \"format_version\""), text.size());
  Json report =
      Json::parse(text.substr(begin, text.find("\n}", begin) + 2 - begin), nullptr, false);
  if (report.is_object() && !outcome.timed_out && outcome.status <= not_verified) {
    report.update({{"n", run.size}, {"command", run.command}});
    for (Json const& warning : report.at("warnings")) {
      if (std::count(study["warnings"].begin(), study["warnings"].end(), warning) == 0) {
        study["warnings"].push_back(warning);
        show_warning(warning);
      }
    }
    study["runs"].push_back(report);
  } else {
    study["failures"].push_back({{"title", run.title()},
                                 {"method", run.method},
                                 {"n", run.size},
                                 {"threads", run.threads},
                                 {"ranks", run.ranks},
                                 {"status", outcome.status},
                                 {"timed_out", outcome.timed_out},
                                 {"message", failure_message(outcome, time_limit)},
                                 {"command", run.command}});
  }
}

/// Scales each run to come from the latest one of its method.
std::string time_left(Plan const& plan, std::size_t next,
                      std::map<std::string, double> const& seconds_per_work)
{
  double seconds = 0;
  for (std::size_t i = next; i < plan.runs.size(); ++i) {
    auto const known = seconds_per_work.find(plan.runs[i].method);
    if (known == seconds_per_work.end()) {
      return "";
    }
    double const estimate = known->second * plan.runs[i].work;
    seconds += plan.time_limit > 0 ? std::min(estimate, plan.time_limit) : estimate;
  }
  return seconds < 120 ? formatted(", about %.0f s left", seconds)
                       : formatted(", about %.0f min left", seconds / 60);
}

ExitStatus verdict(Json const& study)
{
  auto const& runs = study.at("runs");
  auto const& failures = study.at("failures");
  auto const wrong = std::count_if(runs.begin(), runs.end(),
                                   [](Json const& run) { return run.at("verified") != true; });
  if (wrong != 0) {
    std::cerr << "moda: error: verification failed in " << wrong << " of the runs\n";
    return not_verified;
  }
  if (failures.empty()) {
    return success;
  }
  std::cerr << "moda: error: " << failures.size() << " of the runs failed; the first, "
            << failures[0].at("title").get<std::string>() << ": "
            << failures[0].at("message").get<std::string>() << '\n';
  return failures[0].at("status") == bad_input ? bad_input : out_of_resources;
}

} // namespace

ExitStatus sweep_command(Arguments const& arguments)
{
  Plan const plan = parse_plan(arguments);
  std::string const saved = saving_place(plan);
  require_safe_outputs({saved, saved != plan.json ? plan.json : "", plan.csv}, plan.inputs);

  unbind_this_thread();
  setenv("OMP_PROC_BIND", "spread", 0);
  setenv("OMP_PLACES", "threads", 0);
  Json study{{"format_version", format_version},
             {"complete", false},
             {"scaling", plan.weak ? "weak" : "strong"},
             {"build", build_json()},
             {"hardware", hardware_json()},
             {"binding", binding_json()},
             {"warnings", Json::array()},
             {"runs", Json::array()},
             {"failures", Json::array()}};
  Json const earlier = study["runs"] = earlier_runs(saved, study, plan);
  if (!earlier.empty()) {
    show_warning(concat("resuming from ", saved, ", which holds ", earlier.size(), " of the ",
                        plan.runs.size(), " runs"));
  }
  Plan left = plan;
  left.runs.clear();
  std::copy_if(plan.runs.begin(), plan.runs.end(), std::back_inserter(left.runs),
               [&](PlannedRun const& run) {
                 return std::none_of(earlier.begin(), earlier.end(),
                                     [command = as_stored(run.command)](Json const& old) {
                                       return old.at("command") == command;
                                     });
               });

  // Failures alone never replace an earlier study.
  bool const replaces =
      std::filesystem::exists(saved) || std::filesystem::is_regular_file(plan.csv);
  auto const save = [&] {
    analyse(study);
    if (replaces && study["runs"].empty()) {
      return;
    }
    write_text(saved, json_text(study));
    if (is_plain_file(plan.csv) || (!plan.csv.empty() && study["complete"] == true)) {
      write_text(plan.csv, study_csv(study));
    }
  };

  std::map<std::string, double> seconds_per_work;
  for (std::size_t i = 0; i < left.runs.size(); ++i) {
    PlannedRun const& run = left.runs[i];
    show_progress(concat("Run ", earlier.size() + i + 1, " of ", plan.runs.size(), ": ",
                         run.title(), time_left(left, i, seconds_per_work)));
    auto const start = std::chrono::steady_clock::now();
    execute(run, plan.time_limit, study);
    seconds_per_work[run.method] =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / run.work;
    save();
  }
  study["complete"] = true;
  save();
  if (saved != plan.json) {
    std::filesystem::remove(saved);
  }
  publish(saved != plan.json ? plan.json : "", json_text(study), study_text(study));
  return verdict(study);
}

} // namespace miniapp

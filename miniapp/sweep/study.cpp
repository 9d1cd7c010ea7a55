// Starts each run, reads its report, and keeps the study's files up to date.
#include "sweep/study.hpp"

#include "options/destinations.hpp"
#include "report/publish.hpp"
#include "sweep/analysis.hpp"
#include "sweep/tables.hpp"
#include "system/machine.hpp"
#include "system/mpi/placement.hpp"

#include <moda/support/files/staged_file.hpp>

#include <fstream>

namespace miniapp {
namespace {

/// Whether the path is no pipe and no device, which could be written only once and never read back.
bool is_plain_file(std::string const& path)
{
  return names_file(path) &&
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

/// The study saved at `path` if it is to be resumed, and else null. One that ended with failures is
/// taken up again if it matches; one that was interrupted must match, since its runs would be lost.
Json earlier_study(std::string const& path, Json const& study, Plan const& plan)
{
  std::ifstream file(path);
  Json earlier = Json::parse(file, nullptr, false);
  if (!earlier.is_object() || !earlier.value("runs", Json()).is_array()) {
    return nullptr;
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
  bool const had_failures = !earlier.value("failures", Json()).empty();
  if (matches && (interrupted || had_failures)) {
    return earlier;
  }
  return nullptr;
}

std::string failure_message(Outcome const& outcome, double time_limit)
{
  if (outcome.timed_out) {
    return concat("it passed the time limit of ", time_limit, " s");
  }
  constexpr std::size_t longest_message = 2000;
  std::string const prefix = "moda: error: ";
  std::string text = outcome.errors;
  if (std::size_t const ours = text.find(prefix); ours != std::string::npos) {
    text.erase(0, ours + prefix.size());
  }
  text.resize(std::min(text.size(), longest_message));
  text.erase(text.find_last_not_of('\n') + 1);
  if (text.empty()) {
    return concat("it ended with status ", outcome.status, " and no report");
  }
  return text;
}

std::string missing_ranks_message(PlannedRun const& planned, Json const& report)
{
  std::string const text =
      concat("it ran on ", counted(report.at("ranks"), "rank"), ", not ", planned.ranks);
  if (report.at("placement").at("copies") == 1) {
    return text + "; put {ranks} into --launcher";
  }
  return text + ", since the launcher did not join its tasks; " + launcher_advice;
}

Outcome execute(PlannedRun const& run, double time_limit)
{
  setenv("OMP_NUM_THREADS", concat(run.threads).c_str(), 1);
  std::string const binding = environment("OMP_PROC_BIND");
  if (run.oversubscribed) {
    // Such ranks cannot each have their own processors, so Linux should be free to move them.
    setenv("OMP_PROC_BIND", "false", 1);
  }
  Outcome outcome = run_child(run.command, time_limit);
  setenv("OMP_PROC_BIND", binding.c_str(), 1);
  return outcome;
}

/// Finds a run's report among the lines that a launcher may print around it. The result is no
/// object if there is none.
Json report_in(std::string const& output)
{
  std::size_t const begin = output.find("{\n  \"format_version\"");
  std::size_t const last_line = output.find("\n}", begin);
  if (last_line == std::string::npos) {
    return nullptr;
  }
  return Json::parse(output.substr(begin, last_line + 2 - begin), nullptr, false);
}

/// A snapshot may have hundreds of files, so only the first is named.
std::string name_of_changes(std::set<std::string> const& files)
{
  if (files.size() == 1) {
    return *files.begin();
  }
  return concat(*files.begin(), " (one of ", files.size(), " such files)");
}

char const* kind_of_scaling(Plan const& plan)
{
  if (plan.sized_by_memory) {
    return "memory";
  }
  return plan.weak ? "weak" : "strong";
}

ExitStatus verdict(Json const& study)
{
  Json const& runs = study.at("runs");
  Json const& failures = study.at("failures");
  auto const wrong = std::count_if(runs.begin(), runs.end(),
                                   [](Json const& run) { return run.at("verified") != true; });
  if (wrong != 0) {
    show_error(concat("verification failed in ", wrong, " of the runs"));
    return not_verified;
  }
  if (failures.empty()) {
    return success;
  }
  Json const& first = failures.front();
  show_error(concat(failures.size(), " of the runs failed; the first, ",
                    first.at("title").get<std::string>(), ": ",
                    first.at("message").get<std::string>()));
  return first.at("status") == bad_input ? bad_input : out_of_resources;
}

} // namespace

Study::Study(Plan const& plan) : plan_(plan), saved_at_(saving_place(plan)), stamps_(plan.inputs)
{
  std::vector<std::string> outputs{plan.json, plan.csv};
  if (saved_at_ != plan.json) {
    outputs.insert(outputs.begin(), saved_at_);
  }
  std::vector<std::string> inputs = plan.inputs;
  inputs.push_back(plan.deck);
  require_safe_outputs(outputs, inputs);
  replaces_files_ =
      std::filesystem::exists(saved_at_) || std::filesystem::is_regular_file(plan.csv);

  study_ = {{"format_version", format_version}, {"complete", false},
            {"scaling", kind_of_scaling(plan)}, {"build", build_json()},
            {"hardware", hardware_json()},      {"binding", binding_json()},
            {"warnings", Json::array()},        {"runs", Json::array()},
            {"failures", Json::array()}};
  if (!plan.deck.empty()) {
    study_["deck"] = stamp_of(plan.deck);
  }
  if (Json const earlier = earlier_study(saved_at_, study_, plan); !earlier.is_null()) {
    resume(earlier);
  }
}

void Study::resume(Json const& earlier)
{
  Json kept = Json::array();
  Json outdated = earlier.value("outdated_runs", Json::array());
  std::set<std::string> changed;
  bool lacks_stamps = false;
  for (Json const& run : earlier.at("runs")) {
    std::set<std::string> const files = stamps_.changed_files(run);
    changed.insert(files.begin(), files.end());
    if (files.empty()) {
      kept.push_back(run);
    } else {
      outdated.push_back(run);
    }
    lacks_stamps = lacks_stamps || (stamps_.has_named_files() && !run.contains("input_files"));
  }
  study_["runs"] = kept;
  if (!outdated.empty()) {
    study_["outdated_runs"] = outdated;
  }

  if (!changed.empty()) {
    warn(concat(name_of_changes(changed), " has changed since ",
                counted(earlier.at("runs").size() - kept.size(), "run"), " in ", saved_at_,
                "; they are measured again, and the old reports are kept under outdated_runs"));
  }
  if (kept.empty()) {
    return;
  }
  if (lacks_stamps) {
    warn(concat(saved_at_, " does not tell whether the input has changed since its runs"));
  }
  // All that a deck sets for a run is in its command, and the commands have been compared.
  if (earlier.contains("deck") && study_.contains("deck") &&
      !is_same_stamp(earlier.at("deck"), study_.at("deck"))) {
    warn(concat(plan_.deck, " has changed, but not in the options of the finished runs"));
  }
  show_warning(concat("resuming from ", saved_at_, ", which holds ", kept.size(), " of the ",
                      plan_.runs.size(), " runs"));
}

void Study::warn(std::string const& warning)
{
  // Most warnings hold for every run, and are shown once.
  Json& known = study_["warnings"];
  if (std::count(known.begin(), known.end(), warning) == 0) {
    known.push_back(warning);
    show_warning(warning);
  }
}

std::vector<PlannedRun> Study::missing_runs() const
{
  Json const& done = study_.at("runs");
  std::vector<PlannedRun> missing;
  for (PlannedRun const& planned : plan_.runs) {
    Json const command = as_stored(planned.command);
    auto const is_same = [&](Json const& report) { return report.at("command") == command; };
    if (std::none_of(done.begin(), done.end(), is_same)) {
      missing.push_back(planned);
    }
  }
  return missing;
}

void Study::run(PlannedRun const& planned)
{
  Json const stamps_before = stamps_.take();
  Outcome const outcome = execute(planned, plan_.time_limit);
  Json report = report_in(outcome.output);
  if (!report.is_object() || outcome.timed_out || !has_report(outcome.status)) {
    add_failure(planned, outcome, failure_message(outcome, plan_.time_limit));
  } else if (plan_.counts_ranks && report.at("ranks") != planned.ranks) {
    add_failure(planned, outcome, missing_ranks_message(planned, report));
  } else {
    stamps_.add_to(report, stamps_before);
    add_report(planned, report);
  }
  save();
}

ExitStatus Study::finish()
{
  for (Json const& run : study_.at("runs")) {
    if (std::set<std::string> const changed = stamps_.changed_files(run); !changed.empty()) {
      warn(concat(name_of_changes(changed),
                  " has changed during the sweep, so its runs may not be comparable"));
      break;
    }
  }
  study_["complete"] = true;
  save();
  std::string unwritten_json;
  if (saved_at_ != plan_.json) {
    std::filesystem::remove(saved_at_);
    unwritten_json = plan_.json;
  }
  publish(unwritten_json, json_text(study_), study_text(study_));
  return verdict(study_);
}

void Study::add_report(PlannedRun const& planned, Json report)
{
  for (Json const& warning : report.at("warnings")) {
    warn(warning);
  }
  report["n"] = planned.size;
  if (!planned.memory.empty()) {
    // The size of a mesh is that of its root.
    Json const& geometry = report.at("geometry");
    report["n"] = geometry.contains("root_shape") ? geometry.at("root_shape").back()
                                                  : report.at("shape").front();
  }
  report["command"] = planned.command;
  study_["runs"].push_back(report);
}

void Study::add_failure(PlannedRun const& planned, Outcome const& outcome,
                        std::string const& message)
{
  study_["failures"].push_back({{"title", planned.title()},
                                {"method", planned.method},
                                {"n", planned.size},
                                {"threads", planned.threads},
                                {"ranks", planned.ranks},
                                {"status", outcome.status},
                                {"timed_out", outcome.timed_out},
                                {"message", message},
                                {"command", planned.command}});
}

void Study::save()
{
  analyse(study_);
  if (replaces_files_ && study_["runs"].empty()) {
    return; // Failures alone never replace an earlier study.
  }
  support::write_text(saved_at_, json_text(study_));
  // A pipe can be written only once, so it waits for the end.
  if (is_plain_file(plan_.csv) || (!plan_.csv.empty() && study_["complete"] == true)) {
    support::write_text(plan_.csv, study_csv(study_));
  }
}

} // namespace miniapp

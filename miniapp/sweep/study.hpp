// The results of a sweep so far. They are saved after each run, so that an interrupted sweep
// resumes.
#pragma once

#include "report/json.hpp"
#include "sweep/input_stamps.hpp"
#include "sweep/plan.hpp"
#include "system/child_process.hpp"

namespace miniapp {

class Study {
public:
  /// Starts from the runs that an unfinished study of the same plan has saved, if there is one.
  explicit Study(Plan const& plan);

  /// The runs of the plan that have no report yet.
  std::vector<PlannedRun> missing_runs() const;

  /// Starts the run as a child process, and saves its report or else its failure.
  void run(PlannedRun const& planned);

  /// Publishes the study, and returns the status of its worst run.
  ExitStatus finish();

private:
  /// Takes over the earlier runs whose files are unchanged, and sets the others aside.
  void resume(Json const& earlier);
  void warn(std::string const& warning);
  void add_report(PlannedRun const& planned, Json report);
  void add_failure(PlannedRun const& planned, Outcome const& outcome, std::string const& message);
  void save();

  Plan const& plan_;
  /// This is the file of --json if that can be read back, and else one that `finish` removes.
  std::string saved_at_;
  InputStamps stamps_;
  bool replaces_files_ = false;
  Json study_;
};

} // namespace miniapp

// Tells whether the files that a run has read are still the same. Reading a snapshot could take
// longer than the run, so a file is known by its size and the time of its last change.
#pragma once

#include "report/json.hpp"

#include <set>

namespace miniapp {

class InputStamps {
public:
  /// `named` are the files that every run is given. An empty name stands for none.
  explicit InputStamps(std::vector<std::string> const& named);

  bool has_named_files() const { return !named_.empty(); }

  /// The stamps of all files that the runs are known to read. They are taken before a run, so that
  /// a change during it counts as one after it.
  Json take() const;

  /// Gives a report the stamps of its files, under `input_files`. Those that `before` lacks are
  /// taken now.
  void add_to(Json& report, Json const& before);

  /// The files that no longer have the stamps in this report.
  std::set<std::string> changed_files(Json const& report) const;

private:
  /// Undoes the replacement of bytes that are not UTF-8, as far as the named files allow.
  std::string true_path(Json const& stored) const;

  std::vector<std::string> named_;
  /// The files that the reports have listed so far.
  std::set<std::string> sources_;
};

/// An object of the `path`, the size in `bytes` and the time `modified_ns`. What is no regular file
/// has only its path.
Json stamp_of(std::string const& path);

bool is_same_stamp(Json const& a, Json const& b);

} // namespace miniapp

// Takes the stamps of files from the file system, and compares them with stored ones.
#include "sweep/input_stamps.hpp"

#include <algorithm>
#include <cstdint>

#include <sys/stat.h>

namespace miniapp {

Json stamp_of(std::string const& path)
{
  Json stamp{{"path", as_stored(path)}};
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode)) {
    // The sum is unsigned, so that a file from the far future cannot overflow it.
    auto const seconds = static_cast<std::uint64_t>(status.st_mtim.tv_sec);
    stamp["bytes"] = status.st_size;
    stamp["modified_ns"] = seconds * 1'000'000'000 + status.st_mtim.tv_nsec;
  }
  return stamp;
}

bool is_same_stamp(Json const& a, Json const& b)
{
  return a.value("bytes", Json()) == b.value("bytes", Json()) &&
         a.value("modified_ns", Json()) == b.value("modified_ns", Json());
}

InputStamps::InputStamps(std::vector<std::string> const& named)
{
  std::copy_if(named.begin(), named.end(), std::back_inserter(named_),
               [](std::string const& path) { return !path.empty(); });
}

Json InputStamps::take() const
{
  std::set<std::string> paths = sources_;
  paths.insert(named_.begin(), named_.end());
  Json stamps = Json::array();
  for (std::string const& path : paths) {
    stamps.push_back(stamp_of(path));
  }
  return stamps;
}

void InputStamps::add_to(Json& report, Json const& before)
{
  Json stamps = before;
  for (Json const& source : report.value("sources", Json::array())) {
    std::string const path = true_path(source);
    bool const is_named = std::count(named_.begin(), named_.end(), path) != 0;
    if (!is_named && sources_.insert(path).second) {
      stamps.push_back(stamp_of(path));
    }
  }
  if (!stamps.empty()) {
    report["input_files"] = stamps;
  }
}

std::set<std::string> InputStamps::changed_files(Json const& report) const
{
  std::set<std::string> changed;
  for (Json const& stored : report.value("input_files", Json::array())) {
    std::string const path = true_path(stored.at("path"));
    if (!is_same_stamp(stored, stamp_of(path))) {
      changed.insert(path);
    }
  }
  return changed;
}

std::string InputStamps::true_path(Json const& stored) const
{
  for (std::string const& path : named_) {
    if (as_stored(path) == stored) {
      return path;
    }
  }
  return stored;
}

} // namespace miniapp

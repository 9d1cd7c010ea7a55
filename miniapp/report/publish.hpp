// Sends a command's findings to the terminal, and to the file that --json names.
#pragma once

#include "report/report.hpp"

namespace miniapp {

/// Prints `text`, and writes `json` to the file at `path` if there is one. With a path of "-", it
/// prints `json` instead.
void publish(std::string const& path, std::string const& json, std::string const& text);

/// Publishes the report of a run. All ranks call this together, and the first one prints.
void publish(Report const& report);

// The two forms of that report are in text.cpp and json.cpp. They take the most memory of any rank.
std::string report_text(Report const& report, PeakMemory peak_memory);
std::string report_json(Report const& report, PeakMemory peak_memory);

/// Puts the statistics of errors into words.
std::string errors_text(Errors const& errors);

} // namespace miniapp

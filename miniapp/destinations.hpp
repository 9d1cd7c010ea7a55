// Where a command's files go.
#pragma once

#include "basics.hpp"

namespace miniapp {

/// Throws unless each of `outputs` can be written without harm to another or to an input. It runs
/// before the work, so that none is lost. Empty names and "-" are skipped.
void require_safe_outputs(std::vector<std::string> const& outputs, std::vector<std::string> inputs);

/// Writes `data` to the file at `path`, if there is one, and prints `text`. With a path of "-", it
/// prints `data` instead.
void publish(std::string const& path, std::string const& data, std::string const& text);

} // namespace miniapp

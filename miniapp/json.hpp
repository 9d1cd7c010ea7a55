// JSON for every command. Keep this header out of files that hold kernels.
#pragma once

#include "report.hpp"

#include <nlohmann/json.hpp>

namespace miniapp {

using Json = nlohmann::ordered_json;

Json errors_json(Errors const& errors);
Json build_json();
Json hardware_json();
Json binding_json();

/// Bytes of a file name that are not UTF-8 become U+FFFD.
std::string json_text(Json const& json);

} // namespace miniapp

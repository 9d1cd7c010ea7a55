// The pieces of JSON that several commands write. This header is slow to compile, and must stay out
// of files that hold kernels.
#pragma once

#include "cases/common/errors.hpp"

#include <nlohmann/json.hpp>

namespace miniapp {

using Json = nlohmann::ordered_json;

Json errors_json(Errors const& errors);
Json build_json();
Json hardware_json();
Json binding_json();

/// Indents the JSON. Bytes of a file name that are not UTF-8 become U+FFFD.
std::string json_text(Json const& json);

/// The value as it reads back from a file, where bytes that are not UTF-8 have been replaced.
inline Json as_stored(Json const& json) { return Json::parse(json_text(json)); }

} // namespace miniapp

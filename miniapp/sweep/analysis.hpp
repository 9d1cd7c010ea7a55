// The figures that come from several runs. Only verified runs with a processor for each thread
// count.
#pragma once

#include "json.hpp"

namespace miniapp {

/// Sets `exponents`, `exponent_errors`, `efficiency` and `speedups` from the study's `runs`.
void analyse(Json& study);

/// The figures of one run against the others, or null.
Json efficiency_of(Json const& run, Json const& runs);
Json speedup_of(Json const& run, Json const& runs);

} // namespace miniapp

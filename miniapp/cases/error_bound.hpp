// How far a correct result may lie from the exact depth of tests 1 and 2.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

/// Even a broken solver may stay within a bound above this, so such a bound checks no accuracy.
inline constexpr double most_telling_bound = 0.3;

/// The most that the mean relative error may be. The bounds are empirical: they catch a broken
/// solver, and promise no accuracy.
double error_bound(Request const& request, Description const& description);

} // namespace miniapp

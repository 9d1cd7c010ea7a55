// Warns of options that were given, and that this run has no use for.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

/// They are not refused, since a sweep or a deck gives the same options to several methods.
void warn_of_idle_options(Request const& request, Description const& description,
                          Warnings& warnings);

} // namespace miniapp

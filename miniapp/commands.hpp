#pragma once

#include "basics.hpp"

namespace miniapp {

ExitStatus run_command(Arguments const& arguments);
ExitStatus sweep_command(Arguments const& arguments);
ExitStatus compare_command(Arguments const& arguments);
ExitStatus list_command(Arguments const& arguments);

} // namespace miniapp

// On an axis that --periodic leaves open, matter that lies across a face of the file's box is moved
// to one side of it.
#pragma once

#include "system/terminal.hpp"

#include <moda/io/snapshot.hpp>
#include <moda/tree/particles.hpp>

namespace miniapp {

/// Joins the parts on each open axis that has a gap to cut the box at, and warns of the axes that
/// have none. `path` names the file in the messages.
void join_across_faces(std::string const& path, moda::PeriodicAxes const& periodic,
                       moda::io::Snapshot& snapshot, Warnings& warnings);

} // namespace miniapp

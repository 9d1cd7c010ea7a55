// The tree knows no periodic boxes, so matter that lies across a face is moved to one side of it.
#pragma once

#include "system/terminal.hpp"

#include <moda/io/snapshot.hpp>

namespace miniapp {

/// Joins the parts on each axis that has a gap to cut the box at, and warns of the axes that have
/// none. `path` names the file in the messages.
void join_across_faces(std::string const& path, moda::io::Snapshot& snapshot, Warnings& warnings);

} // namespace miniapp

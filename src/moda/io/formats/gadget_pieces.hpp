// Finds the files of a Gadget snapshot that is written in several pieces.
#pragma once

#include <moda/io/input_file.hpp>
#include <moda/io/snapshot.hpp>

namespace moda::io::formats::gadget {

/// The type that a path such as "/PartType4" or "/PartType4/Masses" belongs to.
std::optional<int> type_in(std::string const& path);

/// All files of the snapshot that this one is a piece of, in the order of their numbers. Throws
/// InputError if one is missing, or belongs to another time.
std::vector<std::string> files_of_snapshot(InputFile const& file);

/// Those of the files that have particles of this type.
std::vector<std::string> files_with_type(std::vector<std::string> const& files, int type);

/// The piece to start from. It is `path`, unless that lacks the particles that the request means.
std::string piece_with_particles(std::string const& path, SnapshotRequest const& request);

/// Adds a warning if the header of a piece shows that the snapshot lacks some particles.
void check_count(InputFile const& file, int type, Snapshot& snapshot);

} // namespace moda::io::formats::gadget

// What the reader of each format is given and must provide.
//
// To add a format, write its `recognise` and `read` in a file of their own, declare them here, and
// give them a row in the table in formats.cpp.
#pragma once

#include <moda/io/formats/particle_group.hpp>
#include <moda/io/snapshot.hpp>

namespace moda::io::formats {

/// A file that is to be read.
struct Source {
  std::string path;
  SnapshotRequest request;
  /// The particles' group if the file is HDF5 or NumPy's, and else null.
  std::unique_ptr<ParticleGroup const> group;
};

// `recognise` tells from the file's structure whether it has this format, and reads no values.
// `read` returns the snapshot, whose `format` and `named` are then filled in for it.

namespace gadget {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace gadget

namespace h5part {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace h5part

namespace moda_result {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace moda_result

namespace numpy {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace numpy

namespace openpmd_particles {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace openpmd_particles

namespace other_hdf5 {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace other_hdf5

namespace phantom {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace phantom

namespace text_table {
bool recognise(Source const& source);
Snapshot read(Source const& source);
} // namespace text_table

} // namespace moda::io::formats

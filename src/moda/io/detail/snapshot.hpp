// Particles from Gadget, Arepo, SWIFT, Phantom, H5Part, moda's own results, other HDF5 layouts and
// text tables. Formats are known by what they hold, not by their file names.
#pragma once

#include <moda/io/input_file.hpp>

#include <map>
#include <optional>

namespace moda::io::detail {

/// By key: a dataset, or a column's number or name. The keys are x, y, z, xyz, h, m, rho, kappa, ye
/// and escape.
using ColumnNames = std::map<std::string, std::string>;

struct Column {
  /// For messages.
  std::string source;
  /// Bin by bin, if the dataset has a leading axis of bins.
  std::vector<double> values;
  bool single_precision = false;
};

struct Snapshot {
  std::string format;
  /// By key, with x, y and perhaps z in place of xyz.
  std::map<std::string, Column> columns;
  /// The particles that take part: not those that the code has removed, or of another type.
  std::vector<Index> kept;
  std::vector<std::string> warnings;
  /// Names a particle's place in the file.
  std::function<std::string(Index)> place;

  bool has(std::string const& key) const { return columns.count(key) != 0; }
  Index size() const { return static_cast<Index>(columns.at("x").values.size()); }
};

struct SnapshotRequest {
  ColumnNames named;
  /// A dataset or a group that tells which particles are meant, or nothing.
  std::string hint;
  std::optional<int> particle_type;
  /// The key whose dataset has a leading axis of bins, or nothing.
  std::string binned;
  /// Called with the number of values before they are read.
  std::function<void(double)> require_room;
};

/// The group that holds the particles, or nothing if the file is meant as a grid.
std::optional<std::string> particle_group(InputFile const& file, SnapshotRequest const& request);

/// Whether `name`, as a user wrote it, is that group.
bool is_group(std::string const& name, std::string const& group);

Snapshot read_snapshot(InputFile const& file, std::string const& group,
                       SnapshotRequest const& request);

Snapshot read_particle_table(std::string const& path, SnapshotRequest const& request);

} // namespace moda::io::detail

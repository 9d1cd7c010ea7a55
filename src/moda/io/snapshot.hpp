// Reads particles from Gadget, Arepo, SWIFT, Phantom, H5Part, openPMD, moda's own results, other
// HDF5 layouts, NumPy arrays and text tables. A format is known by what the file holds, and not by
// its name.
#pragma once

#include <moda/core/index.hpp>
#include <moda/io/unit.hpp>

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace moda::io {

/// Maps keys to their places in a file: to a dataset's name or path, or to a table column's heading
/// or number from 1.
///
/// The keys `x`, `y`, `z`, `h` (smoothing length), `m` (mass), `rho` (density), `kappa` (opacity)
/// and `ye` (electron fraction) are also found under the names that simulation codes give them. The
/// key `xyz` stands for one dataset with all axes. Any other key is read only if it is named here.
using ColumnNames = std::map<std::string, std::string>;

/// Which particles to read, and what of them. The default suits a file with one set of particles.
struct SnapshotRequest {
  ColumnNames columns;
  /// The HDF5 group of the particles, or the dataset of their opacity. It may be empty.
  std::string dataset;
  /// Keeps one type of particle. Without it, Gadget and Phantom give their gas.
  std::optional<int> particle_type;
  /// Whether the opacity's dataset has a leading axis of energy bins.
  bool has_bins = false;
  /// If set, this gets the number of values in an HDF5 file before they are read. It may throw, to
  /// refuse a file that would not fit in memory.
  std::function<void(double values)> before_reading;
};

/// One quantity of all particles in the file, in the file's own units and order. The values are
/// not checked, and may be negative or NaN.
struct Column {
  /// Names the dataset or the column and its file, for messages.
  std::string source;
  /// An opacity with bins holds all particles of the first bin, then those of the second, and so
  /// on.
  std::vector<double> values;
  /// Whether the file holds them as floating-point numbers of at most 32 bits.
  bool single_precision = false;
  /// What the file says of their unit. Lengths are brought to that of `x`.
  Unit unit{};
};

/// The particles of one file, or of all files of a snapshot, in host memory.
struct Snapshot {
  /// One of "Gadget", "Phantom", "H5Part", "openPMD", "moda", "HDF5", "NumPy" and "text". Later
  /// releases may add more.
  std::string format;
  /// The columns by key. There are always `x` and `y`, and never `xyz`.
  std::map<std::string, Column> columns;
  /// The columns that the request named, with its `dataset` if that turned out to be the opacity.
  ColumnNames named;
  /// The particles that take part, in rising order. The others are of another type, or were removed
  /// by the simulation. This may be empty.
  std::vector<Index> kept;
  /// What the user should know about how the file was read.
  std::vector<std::string> warnings;
  /// Names a particle's place in the file for messages, as "index 7" or "line 9".
  std::function<std::string(Index particle)> place;
  /// For each axis, the length of a box that may be periodic, or 0. It is empty without a box.
  std::vector<double> periods{};
  /// The files that were read.
  std::vector<std::string> sources{};
  /// The low corner of the box, with one coordinate for each of the `periods`.
  std::vector<double> corner{};

  /// Whether there is a column for this key.
  bool has(std::string const& key) const { return columns.count(key) != 0; }
  /// The number of particles in the file, whether they are kept or not.
  Index size() const { return static_cast<Index>(columns.at("x").values.size()); }
};

/// Whether the file is one for `read_snapshot`, and not a grid. Any file but HDF5 and NumPy's
/// counts as a table of particles. Throws InputError if it cannot be read, or if the request could
/// mean several sets.
bool holds_particles(std::string const& path, SnapshotRequest const& request = {});

/// Reads the particles. Whatever is wrong with the file or the request throws InputError.
Snapshot read_snapshot(std::string const& path, SnapshotRequest const& request = {});

} // namespace moda::io

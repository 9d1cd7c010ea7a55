// The group of an HDF5 file that holds particles. The readers of all HDF5 formats start from it.
#pragma once

#include <moda/io/input_file.hpp>
#include <moda/io/snapshot.hpp>

#include <memory>

namespace moda::io::formats {

/// Whether a group is the record of openPMD that holds the positions of a species.
bool is_openpmd_position(InputFile const& file, std::string const& group);

class ParticleGroup {
public:
  /// Returns null if the file, or the dataset that the request names, is meant as a grid.
  static std::unique_ptr<ParticleGroup const> find(InputFile const& file,
                                                   SnapshotRequest const& request);

  ParticleGroup(InputFile file, std::vector<Dataset> datasets, std::string path);

  InputFile const& file() const { return file_; }
  /// The path has no slash at its end, so that of the root group is empty.
  std::string const& path() const { return path_; }

  /// Whether `name`, as a user wrote it, is this group or an alias of it.
  bool is_named(std::string const& name) const;

  /// The dataset of numbers at an absolute path anywhere in the file, if there is one.
  std::optional<Dataset> dataset_at(std::string const& path) const;

  /// The dataset in this group that has one of the key's usual names, if there is one.
  std::optional<Dataset> usual_dataset(std::string const& key) const;

  /// Reads the columns that the request names and those with usual names. All particles are kept.
  Snapshot read_columns(SnapshotRequest const& request) const;

  /// The number of values that `read_columns` would read.
  double count_values(SnapshotRequest const& request) const;

  Column read_column(Dataset const& dataset) const;

  /// Throws if the request asks for a type of particle that this group does not stand for.
  void require_type(SnapshotRequest const& request) const;

private:
  using DatasetsByKey = std::map<std::string, Dataset>;

  DatasetsByKey choose_datasets(ColumnNames const& named) const;
  /// Throws unless each dataset has one value for each particle, or for each of those in each bin.
  void require_matching_sizes(DatasetsByKey const& chosen, bool has_bins) const;

  InputFile file_;
  std::vector<Dataset> datasets_;
  std::string path_;
};

} // namespace moda::io::formats

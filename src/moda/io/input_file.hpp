// Reads the datasets and attributes of HDF5 files, and the arrays of NumPy's .npy files.
#pragma once

#include <moda/core/index.hpp>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace moda::io {
namespace detail {
class Handle;
class Metadata;
class NpyFile;
} // namespace detail

/// A dataset of numbers.
struct Dataset {
  std::string path;
  std::vector<Index> shape;
  /// Whether it holds floating-point numbers of at most 32 bits.
  bool single_precision = false;
};

/// A box of values within a dataset.
struct Part {
  std::vector<Index> first, extents;

  static Part all_of(Dataset const& dataset)
  {
    return {std::vector<Index>(dataset.shape.size()), dataset.shape};
  }
};

/// An HDF5 or a NumPy file to read. Whatever is wrong with it throws InputError.
class InputFile {
public:
  /// Takes `count` values, of which the first is number `first` of the dataset in C order.
  using Consumer = std::function<void(Index first, double const* values, Index count)>;

  explicit InputFile(std::string path);

  std::string const& path() const { return path_; }

  /// Lists all datasets of numbers, in any group.
  std::vector<Dataset> datasets() const;

  /// The dataset at `path`. If there is none, the error lists those that there are.
  Dataset dataset(std::string const& path) const;

  /// The files that hold a dataset's values: not this one, if it is a link or a virtual dataset.
  std::vector<std::string> sources(Dataset const& dataset) const;

  /// What a user should know before trusting a dataset's values, as that some were never written.
  std::vector<std::string> warnings(Dataset const& dataset) const;

  /// Hands over the values in order and in pieces, so that a large dataset needs no second copy.
  /// Values that are packed as netCDF does it are unpacked, and those marked as missing are NaN. A
  /// dataset that has lost a piece is refused.
  void read(Dataset const& dataset, Consumer const& consume) const;

  /// The same for a part, whose values are numbered from its own first.
  void read(Dataset const& dataset, Part const& part, Consumer const& consume) const;

  /// The numbers in an attribute of a group or a dataset; none if it is missing or holds text.
  std::vector<double> attribute(std::string const& object, std::string const& name) const;

private:
  friend class detail::Metadata;

  void read_slab(detail::Handle const& data, Dataset const& dataset, Part const& slab,
                 double* values) const;

  std::string path_;
  /// For a NumPy file, `file_` holds no identifier. For an HDF5 file, `npy_` is null.
  std::shared_ptr<detail::Handle> file_;
  std::shared_ptr<detail::NpyFile const> npy_;
};

/// Whether the file has HDF5's signature. Throws InputError if it cannot be read.
bool is_hdf5(std::string const& path);

/// Lists one dataset a line, with its shape, for messages.
std::string listing(std::vector<Dataset> const& datasets);

} // namespace moda::io

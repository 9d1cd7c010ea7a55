// NumPy's .npy files, each of which holds one array behind a short header.
#pragma once

#include <moda/io/input_file.hpp>

#include <optional>

namespace moda::io::detail {

/// Whether the file starts with NumPy's signature.
bool is_npy(std::string const& path);

/// Shows the array as datasets. A plain array is "/array", and each field of an array of records is
/// a dataset of that name. The columns of a plain array with two axes are not listed, but can be
/// found by their numbers from 1.
class NpyFile {
public:
  explicit NpyFile(std::string const& path);

  std::vector<Dataset> datasets() const;
  std::optional<Dataset> find(std::string const& path) const;

  /// Converts the values in a part of a dataset, and stores them in C order.
  void read(Dataset const& dataset, Part const& part, double* values) const;

  /// A dataset, and where its values lie among the bytes of the file.
  struct Layout {
    Dataset dataset;
    Index offset = 0;
    /// The bytes from one value to the next along each axis.
    std::vector<Index> strides;
    /// NumPy's name of the type, as "<f8".
    std::string type;
  };

private:
  std::optional<Layout> layout_of(std::string const& path) const;

  /// The file is mapped into memory, so that an array in Fortran's order needs no copy of its own.
  std::shared_ptr<char const> bytes_;
  std::vector<Layout> layouts_;
};

} // namespace moda::io::detail

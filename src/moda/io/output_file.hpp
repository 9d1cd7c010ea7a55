// Writes HDF5 files.
#pragma once

#include <moda/core/index.hpp>

#include <memory>
#include <string>
#include <variant>
#include <vector>

namespace moda::io {

/// The value of an attribute: a text, a number or a list of numbers.
using Attribute = std::variant<std::string, Index, double, std::vector<Index>, std::vector<double>>;

/// An HDF5 file that appears, whole, when `commit` returns. Failures throw OutputError.
class OutputFile {
public:
  explicit OutputFile(std::string const& path);
  OutputFile(OutputFile const&) = delete;
  OutputFile& operator=(OutputFile const&) = delete;
  ~OutputFile();

  /// `values` are in host memory and in C order. T is float, double, Index or std::uint8_t. If
  /// they are null, the dataset is only given its room. The groups in its name are made too.
  template <class T>
  void write(std::string const& name, std::vector<Index> const& shape, T const* values);

  /// Gives the root group an attribute.
  void set(std::string const& name, Attribute const& value);

  /// Gives an attribute to a dataset or a group that the file has.
  void set(std::string const& object, std::string const& name, Attribute const& value);

  /// Gives a dataset a second name, which is a hard link. The groups in that are made too.
  void link(std::string const& dataset, std::string const& alias);

  /// Returns the name that the file has until `commit`, under which other processes can fill it.
  std::string close();

  /// Closes the file and gives it its name. A file that is destroyed before this leaves no trace.
  void commit();

private:
  struct State;
  std::unique_ptr<State> state_;
};

/// HDF5 1.10 crashes in its exit handler once a file has failed to close, as on a full disk. A
/// program that closes its own files can call this before its first use of HDF5.
void disable_hdf5_exit_handler();

} // namespace moda::io

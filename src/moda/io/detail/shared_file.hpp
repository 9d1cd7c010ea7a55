// An HDF5 file in which each process fills its own part of the datasets.
#pragma once

#include <moda/io/input_file.hpp>

#include <optional>

namespace moda::io::detail {

/// Failures throw OutputError.
class SharedFile {
public:
  /// Whether this HDF5 lets all ranks write at once. If not, they must take turns.
  static bool is_parallel();

  /// With a communicator, as MPI_Comm_c2f gives it, all of its ranks make every call. `name` is for
  /// messages.
  SharedFile(std::string const& path, std::string name, std::optional<int> communicator);

  /// Writes `part` of a dataset from the same cells of `values`, which hold `held` in C order.
  template <class T>
  void write(std::string const& dataset, Part const& part, Part const& held, T const* values);

  void close();

private:
  void check(bool succeeded) const;

  std::string name_;
  std::shared_ptr<Handle> file_;
};

} // namespace moda::io::detail

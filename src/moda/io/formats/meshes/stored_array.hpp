// Where one piece of a variable lies, and the means to open its file.
#pragma once

#include <moda/io/input_file.hpp>

#include <algorithm>
#include <numeric>
#include <optional>

namespace moda::io::formats {

struct StoredArray {
  std::string file;
  Dataset dataset;
  /// Its index on each axis of variables or of bins, which come before its own.
  std::vector<Index> leading{};

  std::vector<Index> shape() const
  {
    return {dataset.shape.begin() + static_cast<std::ptrdiff_t>(leading.size()),
            dataset.shape.end()};
  }
};

/// The places of the arrays, in an order that opens each file once.
inline std::vector<std::size_t> by_file(std::vector<StoredArray> const& arrays)
{
  std::vector<std::size_t> order(arrays.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](std::size_t a, std::size_t b) { return arrays[a].file < arrays[b].file; });
  return order;
}

/// A snapshot may have more files than a process can hold open, so this keeps only the one that the
/// user named and the last other one.
class OpenFiles {
public:
  explicit OpenFiles(InputFile named) : named_(std::move(named)) {}

  InputFile at(std::string const& path)
  {
    if (path == named_.path()) {
      return named_;
    }
    if (last_ && last_->path() == path) {
      return *last_;
    }
    return last_.emplace(path);
  }

private:
  InputFile named_;
  std::optional<InputFile> last_;
};

} // namespace moda::io::formats

// A dataset that `moda compare` reads, or a field in the result of a mesh.
#pragma once

#include "cases/common/views.hpp"

#include <moda/io/stored_mesh.hpp>

#include <optional>

namespace miniapp {

class ComparedField {
public:
  ComparedField(std::string const& path, std::string name);

  /// Throws InputError unless the values of both lie in the same places.
  void require_same_cells(ComparedField const& other) const;

  /// The number of values in all bins, with those of cells that are no leaves.
  double size() const;

  /// Tells for each value of one bin whether it is a leaf's. It is empty unless this is a mesh.
  std::vector<bool> leaves() const;

  /// Reads the values of these leaves in all bins, or all values if the list is empty. Throws
  /// InputError if any of them is not finite.
  Array<double> read(std::vector<bool> const& leaves) const;

private:
  /// Names a value by its index in its dataset, for messages.
  std::string place_text(Index place) const;

  moda::io::InputFile file_;
  std::string name_;
  std::optional<moda::io::StoredMesh> mesh_;
  /// A mesh in boxes has one for each, and anything else just one. They include any axis of bins.
  std::vector<std::vector<Index>> shapes_;
};

} // namespace miniapp

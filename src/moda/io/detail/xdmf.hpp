// The XDMF file that lets ParaView open an HDF5 result.
#pragma once

#include <moda/core/index.hpp>

#include <string>
#include <vector>

namespace moda::io::detail {

/// Two or three axes, slowest first.
struct XdmfGrid {
  std::vector<Index> extents;
  /// The low corner of the first cell.
  std::vector<double> corner;
  std::vector<double> spacing;
};

/// `out.h5` gives `out.xdmf`.
std::string xdmf_path(std::string const& hdf5_path);

/// Datasets in the root group.
struct XdmfFields {
  std::vector<std::string> names;
  /// Of one value.
  int bytes;
  /// The length of their leading axis, or 0 if they have none for bins.
  int bins;
};

std::string xdmf_text(std::string const& hdf5_path, XdmfGrid const& grid, XdmfFields const& fields);

/// The same for particles, which lie at `/positions`.
std::string xdmf_text(std::string const& hdf5_path, Index particles, XdmfFields const& fields);

} // namespace moda::io::detail

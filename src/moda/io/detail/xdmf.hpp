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

/// Describes `fields`, which are datasets of cell values in the root group, of `bytes` each.
std::string xdmf_text(std::string const& hdf5_path, XdmfGrid const& grid,
                      std::vector<std::string> const& fields, int bytes);

/// The same for fields of particles, which lie at `/positions`.
std::string xdmf_text(std::string const& hdf5_path, Index particles,
                      std::vector<std::string> const& fields, int bytes);

} // namespace moda::io::detail

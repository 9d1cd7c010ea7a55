// The XDMF file that lets ParaView open an HDF5 result.
#pragma once

#include "cases/common/description.hpp"

namespace miniapp {

/// The XDMF file of `out.h5` is `out.xdmf`.
std::string xdmf_path(std::string const& hdf5_path);

/// XML cannot hold control characters or bytes that are not UTF-8, and VTK's reader takes a
/// backslash for the end of a folder's name.
bool xdmf_can_refer_to(std::string const& hdf5_path);

/// Describes a uniform grid or the particles, and tau and kappa on them.
std::string xdmf_text(std::string const& hdf5_path, Description const& description);

} // namespace miniapp

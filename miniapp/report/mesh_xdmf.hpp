// The XDMF of a mesh, which shows its leaves where they lie in space.
#pragma once

#include "cases/common/description.hpp"
#include "cases/common/leaf_box.hpp"

namespace miniapp {

/// Adds the group `xdmf` to the result, with what only that format needs, and returns the XML. The
/// file must have the datasets of the fields.
std::string prepare_mesh_xdmf(moda::io::OutputFile& file, std::string const& hdf5_path,
                              Description const& description, std::vector<LeafBox> const& boxes);

} // namespace miniapp

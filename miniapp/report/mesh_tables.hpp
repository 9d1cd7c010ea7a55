// The datasets of a result that say where the values of a mesh lie.
#pragma once

#include "cases/common/leaf_box.hpp"
#include "cases/common/mesh_layout.hpp"

#include <moda/io/output_file.hpp>

namespace miniapp {

/// Writes the groups `mesh` and `leaves`, and tells each box of a field which block it is. The file
/// must have the datasets of the fields.
void write_mesh_tables(moda::io::OutputFile& file, MeshLayout const& layout,
                       std::vector<LeafBox> const& boxes);

} // namespace miniapp

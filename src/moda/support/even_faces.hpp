// Where the faces of a mesh's finer cells lie, if a block does not state its own.
#pragma once

#include <moda/core/index.hpp>

#include <algorithm>
#include <cmath>
#include <vector>

namespace moda::support {

/// The low face of a cell on some level, if each of the root's cells is divided evenly.
inline double even_face(std::vector<double> const& root_faces, bool vertex_centred, int level,
                        Index index)
{
  auto const root_cells = static_cast<Index>(root_faces.size()) - 1;
  if (root_cells == 1) {
    level = 0; // An absent axis is never divided.
  }
  double in_root_cells = std::ldexp(static_cast<double>(index), -level);
  if (vertex_centred) {
    in_root_cells += 0.5 - std::ldexp(0.5, -level);
  }
  Index const root = std::min(static_cast<Index>(in_root_cells), root_cells - 1);
  double const low = root_faces[root];
  return low + (in_root_cells - static_cast<double>(root)) * (root_faces[root + 1] - low);
}

} // namespace moda::support

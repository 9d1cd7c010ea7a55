// What the HDF5 results of grids and of particles share.
#pragma once

#include "report.hpp"

#include <moda/io/output_file.hpp>

#include <array>

namespace miniapp {

/// Points as x, y and z.
using Path = std::vector<std::array<double, 3>>;

/// So many paths are kept for pictures.
inline constexpr int sample_paths = 8;

/// Adds the attributes and the paths, and makes the file and its XDMF appear.
void finish_result(moda::io::OutputFile& file, Report const& report, std::vector<Path> const& paths,
                   std::string const& xdmf);

} // namespace miniapp

// What the HDF5 results of grids and of particles share.
#pragma once

#include "report.hpp"

#include <moda/io/detail/staged_file.hpp>
#include <moda/io/detail/xdmf.hpp>
#include <moda/io/output_file.hpp>

#include <array>

namespace miniapp {

/// Points as x, y and z.
using Path = std::vector<std::array<double, 3>>;

/// So many paths are kept for pictures.
inline constexpr int sample_paths = 8;

moda::io::detail::XdmfFields xdmf_fields(Report const& report);

/// The output with its attributes and paths, and its XDMF. Both appear on `commit`.
struct ResultFile {
  moda::io::OutputFile file;
  moda::io::detail::StagedFile beside;

  ResultFile(Report const& report, std::vector<Path> const& paths, std::string const& xdmf);
  void commit();
};

} // namespace miniapp

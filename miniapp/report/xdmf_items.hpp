// The pieces of XML that the XDMF files of grids, meshes and particles have in common.
#pragma once

#include "cases/common/description.hpp"

#include <moda/io/input_file.hpp>

namespace miniapp {

/// A dataset of real numbers in the result, to which the XML refers.
struct XdmfDataset {
  std::string hdf5_path;
  /// It must have no colon, at which the reader would cut it, and nothing that XML must escape.
  std::string name;
  std::vector<Index> shape;
  int bytes_per_value = sizeof(double);

  /// Refers to a part of the dataset, which the mesh needs in the shape `shown`.
  std::string item(moda::io::Part const& part, std::vector<Index> const& shown) const;

  /// Refers to all of it.
  std::string item() const;
};

/// Spells a short list of numbers out in the XML.
std::string list_item(std::vector<double> const& values);

/// The attributes for each bin of a field. The shape of `one_bin` and the `part` lack the axis of
/// bins. `centre` tells whether the values belong to cells or to nodes.
std::string field_attributes(std::string const& title, char const* centre,
                             Description const& description, XdmfDataset one_bin,
                             moda::io::Part part, std::vector<Index> const& shown);

/// The whole text of a file that has these grids.
std::string xdmf_document(std::string const& grids);

} // namespace miniapp

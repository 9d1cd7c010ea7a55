// Finds the datasets of one of Carpet's variables, which may be spread over many files.
#pragma once

#include <moda/io/formats/grids/grid_file.hpp>
#include <moda/io/formats/meshes/stored_array.hpp>

namespace moda::io::formats::carpet {

/// Whether a dataset has a name such as "HYDROBASE::rho it=0 tl=0 rl=4 c=0". Scalars and arrays
/// that do not lie on the mesh have no level in theirs.
bool is_component(std::string const& name);

/// What stands before the keys of such a name.
std::string variable_in(std::string const& name);

/// The start of such a name, as "HYDROBASE::rho it=0".
std::string variable_and_iteration(std::string const& name);

/// The axes that Carpet puts into the name of a file, as "xz" in rho.xz.file_0.h5, or "".
std::string axes_in_name(std::string const& path);

/// The datasets of the variable and the iteration in the request, from all files of the snapshot.
/// They are sorted by level, and then by component.
std::vector<StoredArray> find_components(GridFile const& source,
                                         std::vector<std::string>& warnings);

/// The datasets of another variable that match these components one by one. They are looked for in
/// the same files, and then in the others of the folder whose names have the same ending.
std::vector<StoredArray> find_companion(InputFile const& file,
                                        std::vector<StoredArray> const& components,
                                        std::string const& name);

} // namespace moda::io::formats::carpet

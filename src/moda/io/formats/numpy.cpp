// Particles in a NumPy array: records with the usual names, or a table whose columns are numbered.
#include <moda/io/formats/formats.hpp>

#include <moda/io/detail/npy_file.hpp>

namespace moda::io::formats::numpy {

bool recognise(Source const& source)
{
  return source.group != nullptr && detail::is_npy(source.path);
}

/// InputFile shows the fields and the columns as datasets.
Snapshot read(Source const& source) { return other_hdf5::read(source); }

} // namespace moda::io::formats::numpy

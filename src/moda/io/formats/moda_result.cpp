// The results that the moda program writes for particles, so that they can be solved again.
#include <moda/io/formats/formats.hpp>

#include <moda/io/formats/columns.hpp>

namespace moda::io::formats::moda_result {

bool recognise(Source const& source)
{
  return source.group != nullptr && !source.group->file().attribute("/", "format_version").empty();
}

Snapshot read(Source const& source)
{
  Snapshot snapshot = other_hdf5::read(source);
  // A result lists every particle of its input, and gives those that took no part a negative h.
  if (snapshot.has("h")) {
    std::vector<double> const& h = snapshot.columns.at("h").values;
    drop_particles(snapshot, [&](Index particle) { return h[particle] < 0; });
  }

  // Only the result of a periodic run has a box.
  InputFile const& file = source.group->file();
  std::vector<double> const lengths = file.attribute("/", "box_length");
  std::vector<double> const corner = file.attribute("/", "box_corner");
  if (corner.size() == lengths.size()) {
    snapshot.periods = lengths;
    snapshot.corner = corner;
  }
  return snapshot;
}

} // namespace moda::io::formats::moda_result

// H5Part files, as FleCSPH and SPH-EXA write them. Each time step has a group, as /Step#0.
#include <moda/io/formats/formats.hpp>

namespace moda::io::formats::h5part {

bool recognise(Source const& source)
{
  return source.group != nullptr && source.group->path().rfind("/Step#", 0) == 0;
}

Snapshot read(Source const& source)
{
  Snapshot snapshot = other_hdf5::read(source);

  // SPH-EXA gives the low and the high face of each axis, and the kind of its boundary.
  constexpr double periodic = 1;
  ParticleGroup const& step = *source.group;
  std::vector<double> const faces = step.file().attribute(step.path(), "box");
  std::vector<double> const kinds = step.file().attribute(step.path(), "boundaryType");
  for (std::size_t axis = 0; axis < kinds.size() && faces.size() == 2 * kinds.size(); ++axis) {
    snapshot.periods.push_back(kinds[axis] == periodic ? faces[2 * axis + 1] - faces[2 * axis] : 0);
    snapshot.corner.push_back(faces[2 * axis]);
  }
  return snapshot;
}

} // namespace moda::io::formats::h5part

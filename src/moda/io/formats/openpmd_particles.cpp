// The particles of openPMD. A species is a group of records. A particle lies at the sum of the
// records position and positionOffset, and it stands for `weighting` real ones.
#include <moda/io/formats/formats.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/io/formats/stated_units.hpp>
#include <moda/support/require.hpp>

namespace moda::io::formats::openpmd_particles {
namespace {

using detail::Metadata;

/// A component is a dataset, or a group whose attribute `value` holds for all particles.
std::optional<Column> read_component(ParticleGroup const& group, std::string const& path,
                                     Dimension dimension, Index particles)
{
  Column column;
  if (auto const dataset = group.dataset_at(path)) {
    column = group.read_column(*dataset);
  } else if (auto const value = Metadata(group.file()).number(path, "value")) {
    column = {path + " in " + group.file().path(), std::vector<double>(particles, *value)};
  } else {
    return std::nullopt;
  }
  support::require(static_cast<Index>(column.values.size()) == particles, column.source, " has ",
                   column.values.size(), " values, but there are ", particles, " particles");
  column.unit = stated_unit(group.file(), path, dimension);
  return column;
}

/// Each of the two has a unit of its own. The sum keeps that of the position.
void add_offset(Column const& offset, Column& position)
{
  double const factor = offset.unit.in_cgs.value_or(1) / position.unit.in_cgs.value_or(1);
  for (std::size_t particle = 0; particle < position.values.size(); ++particle) {
    position.values[particle] += factor * offset.values[particle];
  }
}

void add_masses(ParticleGroup const& group, std::string const& species, Snapshot& snapshot)
{
  std::string const path = species + "/mass";
  auto mass = read_component(group, path, dimensions::mass, snapshot.size());
  if (!mass) {
    return;
  }
  auto const weights =
      read_component(group, species + "/weighting", dimensions::mass, snapshot.size());
  if (weights && Metadata(group.file()).number(path, "macroWeighted") != 1.0) {
    for (Index particle = 0; particle < snapshot.size(); ++particle) {
      mass->values[particle] *= weights->values[particle];
    }
  }
  snapshot.columns["m"] = std::move(*mass);
}

} // namespace

bool recognise(Source const& source)
{
  return source.group != nullptr && is_openpmd_position(source.group->file(), source.group->path());
}

Snapshot read(Source const& source)
{
  ParticleGroup const& group = *source.group;
  Snapshot snapshot = other_hdf5::read(source);
  std::string const species = group.path().substr(0, group.path().rfind('/'));
  for (std::string const axis : {"x", "y", "z"}) {
    std::string const path = support::concat(species, "/positionOffset/", axis);
    auto const offset = read_component(group, path, dimensions::length, snapshot.size());
    if (offset && snapshot.has(axis)) {
      add_offset(*offset, snapshot.columns.at(axis));
    }
  }
  if (!snapshot.has("m")) {
    add_masses(group, species, snapshot);
  }
  return snapshot;
}

} // namespace moda::io::formats::openpmd_particles

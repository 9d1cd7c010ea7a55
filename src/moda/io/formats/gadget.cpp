// Snapshots of Gadget, and of Arepo, GIZMO and SWIFT, which share its layout. Each type of particle
// has a group, as /PartType0 for gas.
#include <moda/io/formats/formats.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/io/formats/columns.hpp>
#include <moda/io/formats/gadget_pieces.hpp>
#include <moda/io/formats/stated_units.hpp>
#include <moda/support/require.hpp>

#include <cmath>

namespace moda::io::formats::gadget {
namespace {

using detail::Metadata;
using support::concat;
using support::require;

/// If all particles of a type weigh the same, the header holds that mass in place of a dataset.
void add_mass_from_header(ParticleGroup const& group, int type, Snapshot& snapshot)
{
  std::vector<double> const masses = group.file().attribute("/Header", "MassTable");
  if (type < static_cast<int>(masses.size()) && masses[type] > 0) {
    snapshot.columns["m"] = {"MassTable in " + group.file().path(),
                             std::vector<double>(snapshot.size(), masses[type]), false,
                             unit_in_header(group.file(), dimensions::mass)};
  }
}

/// Whether the run says that its box is open. Gadget-2 and GIZMO say nothing either way.
bool has_open_box(Metadata const& metadata)
{
  // Of those that list their build options, Arepo is periodic by default, and Gadget-4 is not.
  bool const is_gadget4 =
      metadata.has("/Config") && !metadata.has_attribute("/Header", "NumPart_Total_HighWord");
  return (is_gadget4 && !metadata.has_attribute("/Config", "PERIODIC")) ||
         metadata.text("/Parameters", "InitialConditions:periodic") == "0" ||
         metadata.number("/RuntimePars", "PeriodicBoundariesOn") == 0.0;
}

std::vector<double> periods_of(Metadata const& metadata)
{
  std::vector<double> periods = metadata.numbers("/Header", "BoxSize");
  if (periods.empty() || has_open_box(metadata)) {
    return {};
  }
  periods.resize(3, periods.front());
  for (int axis = 0; axis < 3; ++axis) {
    char const letter = "XYZ"[axis];
    periods[axis] *= metadata.number("/Config", concat("LONG_", letter)).value_or(1);
    periods[axis] /=
        std::exp2(metadata.number("/Config", concat("LONG_", letter, "_BITS")).value_or(0));
    if (metadata.has_attribute("/Config", concat("REFLECTIVE_", letter))) {
      periods[axis] = 0;
    }
  }
  return periods;
}

/// Puts the particles of each piece behind those of the one before it, within each bin.
Column joined_column(std::vector<Snapshot>& pieces, std::string const& key,
                     std::vector<Index> const& sizes)
{
  Column& first = pieces.front().columns.at(key);
  auto const bins = static_cast<Index>(first.values.size()) / sizes.front();
  Column all{first.source + " and the other files", {}, first.single_precision, first.unit};
  all.values.reserve(bins * std::accumulate(sizes.begin(), sizes.end(), Index{0}));
  for (Index bin = 0; bin < bins; ++bin) {
    for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
      Column const& column = pieces[piece].columns.at(key);
      require(static_cast<Index>(column.values.size()) == bins * sizes[piece], column.source,
              " has another number of bins than ", first.source);
      auto const start = column.values.begin() + bin * sizes[piece];
      all.values.insert(all.values.end(), start, start + sizes[piece]);
    }
  }
  for (Snapshot& piece : pieces) {
    piece.columns.at(key).values = {};
  }
  return all;
}

Snapshot joined(std::vector<Snapshot> pieces, std::vector<std::string> const& files)
{
  if (pieces.size() == 1) {
    return std::move(pieces.front());
  }
  Snapshot all;
  std::vector<Index> sizes;
  for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
    Snapshot const& own = pieces[piece];
    for (auto const& [key, names] : usual_names()) {
      require(own.has(key) == pieces.front().has(key), "only one of ", files.front(), " and ",
              files[piece], " has values for ", key, ", though they are parts of one snapshot");
    }
    sizes.push_back(own.size());
    all.warnings.insert(all.warnings.end(), own.warnings.begin(), own.warnings.end());
    all.sources.insert(all.sources.end(), own.sources.begin(), own.sources.end());
  }
  for (auto const& [key, column] : pieces.front().columns) {
    all.columns[key] = joined_column(pieces, key, sizes);
  }
  all.place = [sizes, files](Index particle) {
    std::size_t piece = 0;
    for (; particle >= sizes[piece]; ++piece) {
      particle -= sizes[piece];
    }
    return concat("index ", particle, " of ", files[piece]);
  };
  keep_all(all);
  return all;
}

Snapshot read_pieces(Source const& source, int type)
{
  std::vector<std::string> const all = files_of_snapshot(source.group->file());
  std::vector<std::string> files = files_with_type(all, type);
  if (files.empty()) {
    files = {source.path};
  }
  // There may be thousands of files, so only one is open at a time.
  auto const group_in = [&](std::string const& path) {
    InputFile const file(path);
    return ParticleGroup(file, file.datasets(), source.group->path());
  };
  SnapshotRequest request = source.request;
  if (request.before_reading) {
    double values = 0;
    for (std::string const& path : files) {
      values += group_in(path).count_values(request);
    }
    std::exchange(request.before_reading, nullptr)(values);
  }

  std::vector<Snapshot> pieces;
  pieces.reserve(files.size());
  for (std::string const& path : files) {
    pieces.push_back(group_in(path).read_columns(request));
  }
  Snapshot snapshot = joined(std::move(pieces), files);
  snapshot.sources.insert(snapshot.sources.end(), all.begin(), all.end());
  check_count(source.group->file(), type, snapshot);
  return snapshot;
}

} // namespace

bool recognise(Source const& source)
{
  return source.group != nullptr && type_in(source.group->path());
}

Snapshot read(Source const& source)
{
  ParticleGroup const& group = *source.group;
  int const type = type_in(group.path()).value_or(0);
  group.require_type(source.request);
  Snapshot snapshot = read_pieces(source, type);
  if (!snapshot.has("m")) {
    add_mass_from_header(group, type, snapshot);
  }
  snapshot.periods = periods_of(Metadata(group.file()));
  snapshot.corner.assign(snapshot.periods.size(), 0); // All these codes start their box at 0.

  SnapshotRequest const& request = source.request;
  if (type != 0 && !request.particle_type && request.dataset.empty() && request.columns.empty()) {
    snapshot.warnings.push_back(concat(source.path, " has no gas, so the particles of type ", type,
                                       " are read; --particle-type ", type, " confirms that"));
  }
  return snapshot;
}

} // namespace moda::io::formats::gadget

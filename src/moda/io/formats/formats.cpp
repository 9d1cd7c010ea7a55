// The table of formats, and the public functions that choose from it.
#include <moda/io/formats/formats.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/io/detail/npy_file.hpp>
#include <moda/io/formats/gadget_pieces.hpp>
#include <moda/support/require.hpp>

#include <algorithm>

namespace moda::io {
namespace formats {
namespace {

struct Format {
  char const* name;
  bool (*recognise)(Source const&);
  Snapshot (*read)(Source const&);
};

/// The first format that recognises a file reads it, so the most general ones come last.
constexpr Format known_formats[] = {
    {"Phantom", phantom::recognise, phantom::read},
    {"Gadget", gadget::recognise, gadget::read},
    {"moda", moda_result::recognise, moda_result::read},
    {"H5Part", h5part::recognise, h5part::read},
    {"openPMD", openpmd_particles::recognise, openpmd_particles::read},
    {"NumPy", numpy::recognise, numpy::read},
    {"HDF5", other_hdf5::recognise, other_hdf5::read},
    {"text", text_table::recognise, text_table::read}};

bool has_datasets(std::string const& path) { return is_hdf5(path) || detail::is_npy(path); }

std::unique_ptr<ParticleGroup const> find_group(std::string const& path,
                                                SnapshotRequest const& request)
{
  return ParticleGroup::find(InputFile(gadget::piece_with_particles(path, request)), request);
}

Source open_source(std::string const& path, SnapshotRequest const& request)
{
  Source source{path, request, nullptr};
  if (has_datasets(path)) {
    source.group = find_group(path, request);
    if (source.group == nullptr) {
      throw InputError(support::concat(path, " has no positions of particles; its datasets are:",
                                       listing(InputFile(path).datasets())));
    }
    if (!request.dataset.empty() && !source.group->is_named(request.dataset)) {
      source.request.columns["kappa"] = request.dataset;
    }
  }
  return source;
}

/// Brings the other lengths to the unit of x, as a table may give z in another.
void match_lengths(Snapshot& snapshot)
{
  Unit const unit = snapshot.columns.at("x").unit;
  for (char const* const key : {"y", "z", "h"}) {
    if (!snapshot.has(key)) {
      continue;
    }
    Column& column = snapshot.columns.at(key);
    std::optional<double> const from = column.unit.as(dimensions::length);
    if (std::optional<double> const to = unit.as(dimensions::length); from && to) {
      for (double& value : column.values) {
        value *= *from / *to;
      }
      column.unit = unit;
    } else if (!unit.name.empty() && !column.unit.name.empty() && column.unit.name != unit.name) {
      snapshot.warnings.push_back(
          support::concat(column.source, " has the unit \"", column.unit.name,
                          "\", but is taken to have that of x, \"", unit.name, '"'));
    }
  }
}

/// Fills in what is the same for all formats.
void complete(Source const& source, Snapshot& snapshot)
{
  snapshot.named = source.request.columns;
  match_lengths(snapshot);
  std::vector<std::string>& files = snapshot.sources;
  files.push_back(source.path);
  std::sort(files.begin(), files.end());
  files.erase(std::unique(files.begin(), files.end()), files.end());
  if (source.group == nullptr) {
    return;
  }
  // What such a link stood for would otherwise be replaced by an estimate, or by another dataset.
  for (std::string const& link : detail::Metadata(source.group->file()).broken_links()) {
    if (link.rfind(source.group->path() + '/', 0) == 0) {
      snapshot.warnings.push_back(support::concat("in ", source.path, ", ", link));
    }
  }
}

} // namespace
} // namespace formats

bool holds_particles(std::string const& path, SnapshotRequest const& request)
{
  return !formats::has_datasets(path) || formats::find_group(path, request) != nullptr;
}

Snapshot read_snapshot(std::string const& path, SnapshotRequest const& request)
{
  formats::Source const source = formats::open_source(path, request);
  for (formats::Format const& format : formats::known_formats) {
    if (format.recognise(source)) {
      Snapshot snapshot = format.read(source);
      snapshot.format = format.name;
      formats::complete(source, snapshot);
      return snapshot;
    }
  }
  throw InputError(path + " has no format that can be read");
}

} // namespace moda::io

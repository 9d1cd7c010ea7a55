// Finds the particles in an HDF5 file, and reads their datasets as columns.
#include <moda/io/formats/particle_group.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/io/detail/packing.hpp>
#include <moda/io/formats/columns.hpp>
#include <moda/io/formats/stated_units.hpp>
#include <moda/support/require.hpp>

#include <set>

namespace moda::io::formats {
namespace {

using support::concat;
using support::require;
using support::tuple_text;

constexpr Index most_axes = 3;

std::string parent_of(std::string const& path) { return path.substr(0, path.rfind('/')); }

/// Spells a user's path as HDF5 lists it: with a slash in front and none behind.
std::string absolute_path(std::string path)
{
  path.erase(path.find_last_not_of('/') + 1);
  if (path.empty() || path.front() == '/') {
    return path;
  }
  return '/' + path;
}

/// The result is a double, since the product of a damaged shape may not fit an integer.
double values_in(Dataset const& dataset)
{
  return std::accumulate(dataset.shape.begin(), dataset.shape.end(), 1.0, std::multiplies<>());
}

/// How a dataset holds positions: as (particles, axes), as (axes, particles), or as one axis alone.
struct PositionLayout {
  Index particles = 1;
  Index axes = 0;
  bool axes_first = false;

  explicit PositionLayout(std::vector<Index> const& shape)
  {
    if (shape.size() == 2 && shape[1] > most_axes) {
      axes_first = true;
      axes = shape[0];
      particles = shape[1];
    } else if (shape.size() == 2) {
      particles = shape[0];
      axes = shape[1];
    } else if (!shape.empty()) {
      particles = shape[0];
    }
  }

  bool holds_vectors() const { return axes == 2 || axes == 3; }
};

/// A grid has at least two axes that are too long to be those of a position.
bool looks_like_grid(Dataset const& dataset)
{
  auto const is_long = [](Index extent) { return extent > most_axes; };
  return std::count_if(dataset.shape.begin(), dataset.shape.end(), is_long) >= 2;
}

/// Whether a user's `name` leads to the group. SWIFT has aliases, as /GasParticles for /PartType0.
/// In openPMD the name is that of the species, in which the positions are a group of their own.
bool leads_to(InputFile const& file, std::string const& name, std::string const& group)
{
  return name == group || detail::Metadata(file).is_same(name + '/', group + '/') ||
         (name == parent_of(group) && is_openpmd_position(file, group));
}

/// The name under which a group's datasets are listed.
std::string listed_name(InputFile const& file, std::vector<Dataset> const& datasets,
                        std::string const& name)
{
  std::set<std::string> groups;
  for (Dataset const& dataset : datasets) {
    groups.insert(parent_of(dataset.path));
  }
  auto const is_target = [&](std::string const& group) { return leads_to(file, name, group); };
  auto const target = std::find_if(groups.begin(), groups.end(), is_target);
  return groups.count(name) != 0 || target == groups.end() ? name : *target;
}

/// Beside a grid, a list named x holds the coordinates of its cells. H5Part has only particles. In
/// openPMD every vector has an x, and the particles beside a mesh are read only if they are named.
bool may_hold_x(InputFile const& file, std::string const& group, bool has_grid,
                SnapshotRequest const& request)
{
  if (detail::Metadata(file).has_attribute("/", "openPMD")) {
    return is_openpmd_position(file, group) && (!has_grid || !request.dataset.empty());
  }
  return !has_grid || group.rfind("/Step#", 0) == 0;
}

std::set<std::string> groups_with_positions(InputFile const& file,
                                            std::vector<Dataset> const& datasets,
                                            SnapshotRequest const& request)
{
  bool const has_grid = std::any_of(datasets.begin(), datasets.end(), looks_like_grid);
  std::vector<std::string> const vector_names = usual_names().at("xyz");
  std::set<std::string> groups;
  for (Dataset const& dataset : datasets) {
    std::string const group = parent_of(dataset.path);
    std::string const name = dataset.path.substr(group.size() + 1);
    PositionLayout const layout(dataset.shape);
    bool const is_vectors = layout.holds_vectors() && !layout.axes_first &&
                            std::count(vector_names.begin(), vector_names.end(), name) != 0;
    bool const is_x =
        name == "x" && dataset.shape.size() == 1 && may_hold_x(file, group, has_grid, request);
    if (is_vectors || is_x) {
      groups.insert(group);
    }
  }
  return groups;
}

/// Chooses among the groups that hold positions. It returns nothing if a grid is meant.
std::optional<std::string> choose_group(InputFile const& file, std::set<std::string> const& groups,
                                        SnapshotRequest const& request)
{
  if (groups.empty()) {
    return std::nullopt;
  }
  if (!request.dataset.empty()) {
    std::string const named = absolute_path(request.dataset);
    for (std::string const& name : {named, parent_of(named)}) {
      for (std::string const& group : groups) {
        if (leads_to(file, name, group)) {
          return group;
        }
      }
    }
    // A bare name may still be that of a dataset in the usual group, but a path leads elsewhere.
    if (request.dataset.find('/') != std::string::npos) {
      return std::nullopt;
    }
  }
  for (std::string const& usual :
       {concat("/PartType", request.particle_type.value_or(0)), std::string("/particles")}) {
    if (groups.count(usual) != 0) {
      return usual;
    }
  }
  constexpr std::size_t most_listed = 50;
  std::vector<std::string> listed(groups.begin(), groups.end());
  listed.resize(std::min(listed.size(), most_listed));
  require(groups.size() == 1, file.path(), " has particles in ", groups.size(),
          " groups; choose one with --dataset: ", support::join(listed));
  return *groups.begin();
}

/// Whether the dataset has a usual name. A density may be named in place of the opacity.
bool is_written_by_code(std::string const& key, Dataset const& dataset)
{
  auto const all = usual_names();
  auto const names = all.find(key == "kappa" ? "rho" : key);
  std::string const name = dataset.path.substr(dataset.path.rfind('/') + 1);
  return names != all.end() && std::count(names->second.begin(), names->second.end(), name) != 0;
}

/// Splits a column that holds all axes into one for each.
void add_positions(Dataset const& dataset, Column const& all, Snapshot& snapshot)
{
  PositionLayout const layout(dataset.shape);
  Index particle_stride = layout.axes;
  Index axis_stride = 1;
  if (layout.axes_first) {
    particle_stride = 1;
    axis_stride = layout.particles;
  }
  char const* const keys[] = {"x", "y", "z"};
  for (Index axis = 0; axis < layout.axes; ++axis) {
    Column column{all.source, std::vector<double>(layout.particles), all.single_precision,
                  all.unit};
    for (Index particle = 0; particle < layout.particles; ++particle) {
      column.values[particle] = all.values[particle * particle_stride + axis * axis_stride];
    }
    snapshot.columns[keys[axis]] = std::move(column);
  }
}

} // namespace

bool is_openpmd_position(InputFile const& file, std::string const& group)
{
  return group == parent_of(group) + "/position" &&
         detail::Metadata(file).has_attribute("/", "openPMD");
}

std::unique_ptr<ParticleGroup const> ParticleGroup::find(InputFile const& file,
                                                         SnapshotRequest const& request)
{
  std::vector<Dataset> datasets = file.datasets();
  for (char const* const key : {"xyz", "x"}) {
    if (auto const named = request.columns.find(key); named != request.columns.end()) {
      std::string const group =
          listed_name(file, datasets, parent_of(file.dataset(named->second).path));
      return std::make_unique<ParticleGroup>(file, std::move(datasets), group);
    }
  }
  if (auto const group =
          choose_group(file, groups_with_positions(file, datasets, request), request)) {
    return std::make_unique<ParticleGroup>(file, std::move(datasets), *group);
  }
  return nullptr;
}

ParticleGroup::ParticleGroup(InputFile file, std::vector<Dataset> datasets, std::string path)
    : file_(std::move(file)), datasets_(std::move(datasets)), path_(std::move(path))
{
}

bool ParticleGroup::is_named(std::string const& name) const
{
  return leads_to(file_, absolute_path(name), path_);
}

std::optional<Dataset> ParticleGroup::dataset_at(std::string const& path) const
{
  for (Dataset const& dataset : datasets_) {
    if (dataset.path == path) {
      return dataset;
    }
  }
  return std::nullopt;
}

std::optional<Dataset> ParticleGroup::usual_dataset(std::string const& key) const
{
  std::vector<std::string> const names = usual_names().at(key);
  for (std::string const& name : names) {
    if (auto found = dataset_at(concat(path_, '/', name))) {
      return found;
    }
  }
  return std::nullopt;
}

double ParticleGroup::count_values(SnapshotRequest const& request) const
{
  double values = 0;
  for (auto const& [key, dataset] : choose_datasets(request.columns)) {
    values += values_in(dataset);
  }
  return values;
}

Snapshot ParticleGroup::read_columns(SnapshotRequest const& request) const
{
  DatasetsByKey const chosen = choose_datasets(request.columns);
  require_matching_sizes(chosen, request.has_bins);
  if (request.before_reading) {
    request.before_reading(count_values(request));
  }

  Snapshot snapshot;
  for (auto const& [key, dataset] : chosen) {
    Column column = read_column(dataset);
    column.unit = stated_unit(file_, dataset.path, dimension_of(key));
    // A dataset that a user has added may have any unit, whatever the header says.
    if (!column.unit.in_cgs && is_written_by_code(key, dataset)) {
      if (Unit const of_header = unit_in_header(file_, dimension_of(key)); of_header.in_cgs) {
        column.unit = of_header;
      }
    }
    if (key == "xyz") {
      add_positions(dataset, column, snapshot);
    } else {
      snapshot.columns[key] = std::move(column);
    }
    for (std::string const& warning : file_.warnings(dataset)) {
      snapshot.warnings.push_back(warning);
    }
    for (std::string const& source : file_.sources(dataset)) {
      snapshot.sources.push_back(source);
    }
  }
  std::vector<std::string> names;
  for (Dataset const& dataset : datasets_) {
    if (parent_of(dataset.path) == path_) {
      names.push_back(dataset.path.substr(path_.size() + 1));
    }
  }
  warn_of_unused_z(file_.path(), names, request, snapshot);
  snapshot.place = [](Index particle) { return concat("index ", particle); };
  keep_all(snapshot);
  return snapshot;
}

Column ParticleGroup::read_column(Dataset const& dataset) const
{
  Column column{dataset.path + " in " + file_.path(), {}, dataset.single_precision};
  if (std::string const mark = detail::missing_mark_of(file_, dataset); !mark.empty()) {
    column.source += concat(" (where ", mark, " marks a missing value as NaN)");
  }
  column.values.reserve(static_cast<std::size_t>(values_in(dataset)));
  file_.read(dataset, [&](Index /*first*/, double const* values, Index count) {
    column.values.insert(column.values.end(), values, values + count);
  });
  return column;
}

void ParticleGroup::require_type(SnapshotRequest const& request) const
{
  if (auto const type = request.particle_type) {
    require(path_ == concat("/PartType", *type), file_.path(), " has no particles of type ", *type);
  }
}

ParticleGroup::DatasetsByKey ParticleGroup::choose_datasets(ColumnNames const& named) const
{
  // A name is looked for in the group first, and then as a path.
  DatasetsByKey chosen;
  for (auto const& [key, name] : named) {
    if (auto const in_group = dataset_at(concat(path_, '/', name))) {
      chosen[key] = *in_group;
    } else {
      chosen[key] = file_.dataset(name);
    }
  }
  for (auto const& [key, names] : usual_names()) {
    if (auto const found = usual_dataset(key)) {
      chosen.emplace(key, *found); // This leaves a dataset that was named in its place.
    }
  }

  // One dataset with all axes wins over one for each, unless the request names the latter.
  if (named.count("x") != 0) {
    chosen.erase("xyz");
  }
  if (auto const xyz = chosen.find("xyz"); xyz != chosen.end()) {
    Dataset const& positions = xyz->second;
    require(PositionLayout(positions.shape).holds_vectors(), positions.path, " in ", file_.path(),
            " has shape ", tuple_text(positions.shape), "; positions need 2 or 3 axes");
    for (char const* const axis : {"x", "y", "z"}) {
      chosen.erase(axis);
    }
  } else {
    require(chosen.count("x") != 0 && chosen.count("y") != 0, file_.path(),
            " needs --columns xyz=DATASET, or x=,y=,z=; it has:", listing(datasets_));
  }
  return chosen;
}

void ParticleGroup::require_matching_sizes(DatasetsByKey const& chosen, bool has_bins) const
{
  Dataset const& positions = chosen.at(chosen.count("xyz") != 0 ? "xyz" : "x");
  Index const particles = PositionLayout(positions.shape).particles;
  require(particles > 0, positions.path, " in ", file_.path(), " has no particles");
  for (auto const& [key, dataset] : chosen) {
    bool fits = values_in(dataset) == static_cast<double>(particles);
    if (key == "kappa" && has_bins) {
      fits = dataset.shape.size() == 2 && dataset.shape[1] == particles;
    }
    require(key == "xyz" || fits, dataset.path, " in ", file_.path(), " has shape ",
            tuple_text(dataset.shape), ", but ", positions.path, " has ", particles, " particles");
  }
}

} // namespace moda::io::formats

// HDF5 dumps of Phantom. All types of particle share the group /particles. The dump holds no
// density, but it follows from the smoothing length and the mass of the particle's type.
#include <moda/io/formats/formats.hpp>

#include <moda/io/detail/metadata.hpp>
#include <moda/io/formats/columns.hpp>
#include <moda/io/formats/stated_units.hpp>
#include <moda/support/require.hpp>

#include <cmath>
#include <set>

namespace moda::io::formats::phantom {
namespace {

using support::concat;

/// Boundary particles are gas that is held in place. Each other type, such as dust or stars, has a
/// density of its own, which would be taken for that of the gas around it.
bool is_gas(double type) { return type == 1 || type == 3; }

std::optional<double> header_value(ParticleGroup const& group, std::string const& name)
{
  if (auto const dataset = group.dataset_at("/header/" + name)) {
    return group.read_column(*dataset).values.front();
  }
  return std::nullopt;
}

/// Reads a number that counts from 1, and that a dump leaves out if it is 1 for all particles. A
/// negative sign only marks a particle as inactive in the present time step.
std::vector<double> read_numbers(ParticleGroup const& group, char const* path, Index particles)
{
  std::vector<double> numbers(particles, 1);
  if (auto const dataset = group.dataset_at(path)) {
    numbers = group.read_column(*dataset).values;
  }
  support::require(static_cast<Index>(numbers.size()) == particles, path, " in ",
                   group.file().path(), " has ", numbers.size(), " values, but there are ",
                   particles, " positions");
  for (double& number : numbers) {
    number = std::abs(number);
  }
  return numbers;
}

/// Keeps the gas. A dump without any keeps its one other type.
void keep_gas(std::string const& path, std::vector<double> const& types, Snapshot& snapshot)
{
  std::set<double> others;
  std::size_t other_particles = 0;
  for (Index const particle : snapshot.kept) {
    if (!is_gas(types[particle])) {
      others.insert(types[particle]);
      ++other_particles;
    }
  }
  if (other_particles == snapshot.kept.size()) {
    support::require(others.size() <= 1, path, " has no gas, but particles of the types ",
                     support::join(others), "; choose one with --particle-type");
  } else if (other_particles != 0) {
    drop_particles(snapshot, [&](Index particle) { return !is_gas(types[particle]); });
    snapshot.warnings.push_back(
        concat(path, " has ", other_particles, " particles that are not gas, of type ",
               support::join(others), ". They are left out and hold the depth of the boundary; ",
               "--particle-type solves one type by itself"));
  }
}

/// Phantom adapts the smoothing length so that rho = m (hfact / h)^3. Each level of adaptive
/// particle refinement above the first halves the mass.
Column density_of_kept(ParticleGroup const& group, Snapshot const& snapshot,
                       std::vector<double> const& types)
{
  InputFile const& file = group.file();
  std::vector<double> const masses = group.read_column(file.dataset("/header/massoftype")).values;
  double const hfact = group.read_column(file.dataset("/header/hfact")).values.front();
  std::vector<double> const& h = snapshot.columns.at("h").values;
  std::vector<double> const levels = read_numbers(group, "/particles/apr_level", snapshot.size());

  Column density{"the density from /particles/h in " + file.path(), std::vector<double>(h.size())};
  for (Index const particle : snapshot.kept) {
    double const type = types[particle];
    bool const has_mass = type >= 1 && type <= static_cast<double>(masses.size());
    if (!has_mass) {
      throw InputError(concat("/particles/itype in ", file.path(), " holds ", type, " at index ",
                              particle, ", which /header/massoftype has no mass for"));
    }
    double const halvings = std::max(levels[particle] - 1, 0.0);
    double const mass = masses[static_cast<std::size_t>(type) - 1] / std::exp2(halvings);
    density.values[particle] = mass * std::pow(hfact / h[particle], 3);
  }
  return density;
}

/// Older dumps tell their two opacities apart by name. In newer ones both are `kappa`, and only the
/// arrays beside it show which it is.
constexpr char const* opacity_names[] = {"kappa", "radiation_kappa", "nucleation_kappa"};

/// The name of Phantom's own opacity that the request leads to, or "".
std::string opacity_name(ParticleGroup const& group, ColumnNames const& named)
{
  auto const given = named.find("kappa");
  for (char const* const name : opacity_names) {
    std::string const path = concat("/particles/", name);
    bool const is_meant = given == named.end() || given->second == name ||
                          detail::Metadata(group.file()).is_same(given->second, path);
    if (is_meant && group.dataset_at(path)) {
      return name;
    }
  }
  return "";
}

/// Both opacities are per unit mass. That of radiation is in code units, and that of dust
/// nucleation in cm^2/g.
void make_opacity_per_length(ParticleGroup const& group, std::string const& name,
                             Snapshot& snapshot)
{
  auto const has = [&](char const* array) {
    return group.dataset_at(concat("/particles/", array)).has_value();
  };
  bool const has_radiation = has("radFxyz") || has("radP") || has("thick");
  bool const has_nucleation = has("S") || has("alphw");
  bool const is_cgs = name == "nucleation_kappa" || (name == "kappa" && has_nucleation);
  double const length = header_value(group, "udist").value_or(1);
  double const code_unit = length * length / header_value(group, "umass").value_or(1);

  Column& kappa = snapshot.columns.at("kappa");
  if (name == "kappa" && has_radiation == has_nucleation) {
    std::string warning = concat(
        kappa.source, " is taken to be per unit mass, in ", is_cgs ? "cm^2/g" : "code units",
        ", and is multiplied by the density. If it is per unit length, give it another name");
    if (code_unit != 1) {
      warning += concat("; if it is in ", is_cgs ? "code units" : "cm^2/g", ", give --scale ",
                        is_cgs ? code_unit : 1 / code_unit);
    }
    snapshot.warnings.push_back(warning);
  }
  kappa.unit = {};
  std::vector<double> const& density = snapshot.columns.at("rho").values;
  for (std::size_t i = 0; i < kappa.values.size(); ++i) { // Each bin has all particles.
    kappa.values[i] *= density[i % density.size()] / (is_cgs ? code_unit : 1);
  }
}

/// A dataset that the request names may be a user's own, in any unit.
void set_units(ParticleGroup const& group, ColumnNames const& named, Snapshot& snapshot)
{
  std::optional<double> const length = header_value(group, "udist");
  std::optional<double> const mass = header_value(group, "umass");
  if (!length || !mass) {
    return;
  }
  for (std::string const key : {"x", "y", "z", "h", "rho"}) {
    bool const is_position = key != "h" && key != "rho";
    bool const is_named = named.count(key) != 0 || (is_position && named.count("xyz") != 0);
    if (snapshot.has(key) && !is_named) {
      snapshot.columns.at(key).unit =
          derived_unit("udist and umass", *length, *mass, dimension_of(key));
    }
  }
}

/// Newer dumps give the faces only if they are periodic. Older ones always do, which does no harm
/// unless the particles reach them.
void read_box(ParticleGroup const& group, Snapshot& snapshot)
{
  for (std::string const axis : {"x", "y", "z"}) {
    double const low = header_value(group, axis + "min").value_or(0);
    snapshot.corner.push_back(low);
    snapshot.periods.push_back(header_value(group, axis + "max").value_or(0) - low);
  }
}

} // namespace

bool recognise(Source const& source)
{
  if (source.group == nullptr || source.group->path() != "/particles") {
    return false;
  }
  bool const has_h = source.request.columns.count("h") != 0 || source.group->usual_dataset("h");
  return has_h && source.group->dataset_at("/header/massoftype");
}

Snapshot read(Source const& source)
{
  ParticleGroup const& group = *source.group;
  SnapshotRequest request = source.request;
  std::string const opacity = opacity_name(group, request.columns);
  if (!opacity.empty()) {
    request.columns["kappa"] = opacity;
  }
  Snapshot snapshot = group.read_columns(request);

  // Particles that were accreted or killed stay in the dump, with an h that is not positive.
  std::vector<double> const& h = snapshot.columns.at("h").values;
  drop_particles(snapshot, [&](Index particle) { return h[particle] <= 0; });

  std::vector<double> const types = read_numbers(group, "/particles/itype", snapshot.size());
  if (request.particle_type) {
    int const wanted = *request.particle_type;
    drop_particles(snapshot, [&](Index particle) { return types[particle] != wanted; });
  } else {
    keep_gas(source.path, types, snapshot);
  }
  if (header_value(group, "ndustsmall") > 0.0) {
    snapshot.warnings.push_back(source.path + " has one-fluid dust, so its density is that of the "
                                              "gas and the dust together; for either alone, add "
                                              "a dataset from dustfrac and name it with --dataset");
  }

  // A density that the dump does hold stays in its place.
  snapshot.columns.emplace("rho", density_of_kept(group, snapshot, types));
  if (!opacity.empty()) {
    make_opacity_per_length(group, opacity, snapshot);
  }
  set_units(group, request.columns, snapshot);
  read_box(group, snapshot);
  return snapshot;
}

} // namespace moda::io::formats::phantom

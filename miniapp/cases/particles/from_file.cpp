// Turns a snapshot into particles with an opacity, which may have to come from a density or masses.
#include "cases/particles/input.hpp"

#include "cases/common/conversions.hpp"
#include "cases/common/snapshot_request.hpp"
#include "cases/common/units.hpp"
#include "cases/particles/periodic_axes.hpp"
#include "cases/particles/periodic_box.hpp"
#include "options/destinations.hpp"
#include "system/machine.hpp"

#include <moda/io/input_file.hpp>
#include <moda/tree/solver.hpp>

namespace miniapp {
namespace {

using moda::io::Column;
using moda::io::Snapshot;

/// A link or a virtual dataset keeps its values in other files, which no output may overwrite.
void spare_linked_files(Request const& request)
{
  if (moda::io::is_hdf5(request.input)) {
    moda::io::InputFile const file(request.input);
    for (moda::io::Dataset const& dataset : file.datasets()) {
      require_safe_outputs({request.output, request.json}, file.sources(dataset));
    }
  }
}

/// The values of a column for the particles that are kept, each passed through `convert`.
template <class T, class Convert>
std::vector<T> kept_values(Snapshot const& snapshot, std::string const& key, Convert const& convert,
                           int bin = 0)
{
  Column const& column = snapshot.columns.at(key);
  Index const first_of_bin = bin * snapshot.size();
  std::vector<T> values;
  values.reserve(snapshot.kept.size());
  BadValues bad;
  for (Index const particle : snapshot.kept) {
    auto const place = [&] {
      std::string text = snapshot.place(particle);
      if (bin != 0) {
        text += concat(" of bin ", bin);
      }
      return text;
    };
    double const value = column.values[first_of_bin + particle];
    values.push_back(static_cast<T>(bad.converted(value, convert, place)));
  }
  bad.require_none(column.source);
  return values;
}

/// The solver wraps positions only after they are rounded, which costs digits to those far outside.
/// Those near the box are left to it, since wrapping would tear up a plane that lies on a face.
void move_near_box(std::vector<double>& values, moda::PeriodicAxis const& faces)
{
  for (double& value : values) {
    double const from_face = value - faces.low;
    if (std::abs(from_face) > 2 * faces.length) {
      value = faces.low + std::fmod(from_face, faces.length);
    }
  }
}

/// Makes the fields that hold the positions of the kept particles, and their periodic faces.
template <class Real>
ParticleFields<Real> place_particles(Snapshot const& snapshot, moda::PeriodicAxes periodic)
{
  std::vector<std::string> const keys = axis_keys(snapshot);
  auto positions =
      make_view<Positions<Real>>("moda::app::positions", snapshot.kept.size(), keys.size());
  auto const host = Kokkos::create_mirror_view(positions);
  for (std::size_t axis = 0; axis < keys.size(); ++axis) {
    std::vector<double> values = kept_values<double>(snapshot, keys[axis], to_finite);
    std::optional<moda::PeriodicAxis>& faces = periodic[axis];
    if (faces) {
      move_near_box(values, *faces);
    }
    // The origin moves up to the particles, so that single precision loses the fewest digits.
    auto const [low, high] = std::minmax_element(values.begin(), values.end());
    double const origin = std::clamp(0.0, *low, *high);
    for (std::size_t particle = 0; particle < values.size(); ++particle) {
      host(particle, axis) = static_cast<Real>(values[particle] - origin);
    }
    if (faces) {
      faces->low -= origin;
    }
  }
  Kokkos::deep_copy(positions, host);
  ParticleFields<Real> fields;
  fields.positions = positions;
  fields.periodic = periodic;
  return fields;
}

/// This works in double precision, since masses in grams overflow single precision.
Column density_from_masses(Snapshot const& snapshot, moda::PeriodicAxes const& periodic)
{
  moda::TreeSolver<double> tree({});
  tree.build(place_particles<double>(snapshot, periodic).particles());
  Array<double> const masses =
      support::upload({}, "moda::app::masses", kept_values<double>(snapshot, "m", to_amount));
  auto const density = make_view<Array<double>>("moda::app::density", masses.size());
  tree.estimate_density(masses, density);

  Column column{"the density from " + snapshot.columns.at("m").source,
                std::vector<double>(snapshot.size())};
  namespace dimensions = moda::io::dimensions;
  column.unit = snapshot.columns.at("m").unit;
  if (std::optional<double> const grams = column.unit.as(dimensions::mass)) {
    double const cm = snapshot.columns.at("x").unit.as(dimensions::length).value_or(1);
    column.unit = {column.unit.name, *grams / std::pow(cm, 3), dimensions::density};
  }
  auto const host = on_host(density);
  for (std::size_t i = 0; i < snapshot.kept.size(); ++i) {
    column.values[snapshot.kept[i]] = host(i);
  }
  return column;
}

/// Whether the opacity comes from the snapshot's column of that name, and not from its density. A
/// column that the user named wins over one that was only found.
bool uses_opacity_column(Request const& request, Snapshot const& snapshot)
{
  if (snapshot.named.count("kappa") != 0) {
    return true;
  }
  bool const wants_density =
      request.quantity == Quantity::density || snapshot.named.count("rho") != 0;
  return snapshot.has("kappa") && !wants_density;
}

/// Makes the column "kappa" hold the values that the description's quantity names.
void choose_values(Request const& request, Snapshot& snapshot, moda::PeriodicAxes const& periodic,
                   Description& description, Warnings& warnings)
{
  if (request.has_bins) {
    require(snapshot.has("kappa"), request.input,
            " has no values named kappa; name the bins with --dataset");
    auto const values = static_cast<Index>(snapshot.columns.at("kappa").values.size());
    description.set_bins(request, values / snapshot.size());
    return;
  }
  if (uses_opacity_column(request, snapshot)) {
    return;
  }
  require(snapshot.has("rho") || snapshot.has("m"), request.input,
          " has no opacity, density or mass; name one with --columns kappa=, rho= or m=");
  description.take_density_as_opacity(request, warnings);
  if (snapshot.has("rho")) {
    snapshot.columns["kappa"] = std::move(snapshot.columns.at("rho"));
  } else {
    description.estimated.emplace_back("density");
    snapshot.columns["kappa"] = density_from_masses(snapshot, periodic);
  }
}

void describe_snapshot(Request const& request, Snapshot const& snapshot, Description& description)
{
  description.format = snapshot.format;
  description.sources = snapshot.sources;
  description.shape = {snapshot.size()};
  description.cells = static_cast<Index>(snapshot.kept.size());
  description.particle_axes = static_cast<Index>(axis_keys(snapshot).size());
  description.geometry = {{"particles", description.cells},
                          {"dim", description.particle_axes},
                          {"format", snapshot.format}};
  if (auto const opacity = snapshot.named.find("kappa"); opacity != snapshot.named.end()) {
    description.columns["kappa"] = opacity->second;
  }
  if (!snapshot.has("h")) {
    description.estimated.emplace_back("smoothing_length");
  }
  // Our own results keep their positions in double precision, whatever they were solved in.
  bool const single_positions =
      snapshot.columns.at("x").single_precision || snapshot.format == "moda";
  description.choose_precision(request,
                               single_positions && snapshot.columns.at("kappa").single_precision);
}

/// The electron fraction of each kept particle. It is empty unless the opacity is that of
/// neutrinos.
std::vector<double> kept_ye(Request const& request, Snapshot const& snapshot)
{
  if (request.needs_ye() && !request.ye) {
    return kept_values<double>(snapshot, "ye", to_fraction);
  }
  std::vector<double> ye;
  if (!request.neutrinos.empty()) {
    ye.assign(snapshot.kept.size(), request.ye.value_or(0));
  }
  return ye;
}

} // namespace

ParticleInput open_particle_file(Request const& request, Description& description,
                                 Warnings& warnings)
{
  spare_linked_files(request);
  moda::io::SnapshotRequest wanted = snapshot_request_of(request);
  wanted.before_reading = [&](double values) {
    // The values are held twice while they are converted.
    require_memory(2 * sizeof(double) * values, "reading " + request.input);
  };
  Snapshot snapshot = moda::io::read_snapshot(request.input, wanted);

  char const* const of_type = request.particle_type ? " and are of that type" : "";
  require(!snapshot.kept.empty(), request.input, " has no particles that are not removed", of_type);
  for (std::string const& warning : snapshot.warnings) {
    warnings.add(warning);
  }
  require_ye(request, snapshot.has("ye"));
  require_safe_outputs({request.output, request.json}, snapshot.sources);
  moda::PeriodicAxes const periodic = periodic_axes_of_file(request, snapshot, warnings);
  join_across_faces(request.input, periodic, snapshot, warnings);
  choose_values(request, snapshot, periodic, description, warnings);
  choose_units(request, snapshot.columns.at("x").unit, snapshot.columns.at("kappa").unit,
               description, warnings);
  describe_snapshot(request, snapshot, description);
  return {std::nullopt, std::move(snapshot), periodic};
}

template <class Real>
ParticleFields<Real> convert_snapshot(Request const& request, Description const& description,
                                      Snapshot const& snapshot, moda::PeriodicAxes const& periodic)
{
  ParticleFields<Real> fields = place_particles<Real>(snapshot, periodic);
  fields.kappa =
      make_bins<ParticleBins<Real>>("moda::app::kappa", description.bins, description.cells);

  std::vector<double> const ye = kept_ye(request, snapshot);
  ToOpacity<Real> const to_opacity{description.quantity, description.scale};
  for (int bin = 0; bin < description.bins; ++bin) {
    // The bins of neutrinos all come from the one density.
    int const bin_in_file = request.has_bins ? bin : 0;
    std::vector<Real> values = kept_values<Real>(snapshot, "kappa", to_opacity, bin_in_file);
    if (!request.neutrinos.empty()) {
      for (std::size_t i = 0; i < values.size(); ++i) {
        values[i] =
            static_cast<Real>(moda::physics::opacity(request.neutrinos[bin], values[i], ye[i]));
      }
    }
    Kokkos::deep_copy(bin_of(fields.kappa, bin),
                      Kokkos::View<Real*, Kokkos::HostSpace>(values.data(), values.size()));
  }

  if (snapshot.has("h")) {
    fields.h = support::upload({}, "moda::app::h", kept_values<Real>(snapshot, "h", to_amount));
  }
  if (snapshot.has("escape")) {
    fields.mask = support::upload({}, "moda::app::escape",
                                  kept_values<std::uint8_t>(snapshot, "escape", to_flag));
  }
  return fields;
}

template ParticleFields<float> convert_snapshot(Request const&, Description const&, Snapshot const&,
                                                moda::PeriodicAxes const&);
template ParticleFields<double> convert_snapshot(Request const&, Description const&,
                                                 Snapshot const&, moda::PeriodicAxes const&);

} // namespace miniapp

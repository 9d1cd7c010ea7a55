#include "particles/input.hpp"

#include "destinations.hpp"
#include "machine.hpp"
#include "opacity.hpp"

#include <moda/tree/solver.hpp>

namespace miniapp {
namespace {

namespace formats = moda::io::detail;

formats::SnapshotRequest request_of(Settings const& s)
{
  formats::SnapshotRequest request{s.columns, s.dataset, s.particle_type, {}, {}};
  if (!s.escape_mask.empty()) {
    request.named["escape"] = s.escape_mask;
  }
  request.require_room = [&](double values) {
    require_memory(2 * sizeof(double) * values, "reading " + s.input);
  };
  return request;
}

Snapshot read_table(Settings const& s)
{
  require(s.dataset.empty(), s.input,
          " is not an HDF5 file; to read it as a table, give --columns in place of --dataset");
  try {
    return formats::read_particle_table(s.input, request_of(s));
  } catch (InputError const& error) {
    require(!s.columns.empty(), error.what(), " (it is not an HDF5 file)");
    throw;
  }
}

/// The column's kept values, each through `convert`.
template <class T, class Convert>
std::vector<T> kept_values(Snapshot const& snapshot, std::string const& key, Convert const& convert)
{
  formats::Column const& column = snapshot.columns.at(key);
  std::vector<T> values;
  values.reserve(snapshot.kept.size());
  BadValues bad;
  for (Index const i : snapshot.kept) {
    Converted const converted = convert(column.values[i]);
    if (converted.fault != nullptr) {
      bad.add(converted.fault, column.values[i], [&] { return snapshot.place(i); });
    }
    values.push_back(converted.fault == nullptr ? static_cast<T>(converted.value) : T{});
  }
  bad.require_none(column.source);
  return values;
}

/// Moves the origin up to the particles first, so that single precision loses the least.
template <class Real>
Positions<Real> positions_of(Snapshot const& snapshot)
{
  Positions<Real> positions("moda::app::positions", snapshot.kept.size(), snapshot.has("z") ? 3 : 2);
  auto const host = Kokkos::create_mirror_view(positions);
  for (int axis = 0; axis < positions.extent_int(1); ++axis) {
    auto const values = kept_values<double>(snapshot, std::string(1, "xyz"[axis]), to_finite);
    auto const [low, high] = std::minmax_element(values.begin(), values.end());
    double const origin = std::clamp(0.0, *low, *high);
    for (std::size_t i = 0; i < values.size(); ++i) {
      host(i, axis) = static_cast<Real>(values[i] - origin);
    }
  }
  Kokkos::deep_copy(positions, host);
  return positions;
}

/// In double precision, since masses in grams overflow single.
formats::Column estimate_density(Snapshot const& snapshot)
{
  moda::TreeSolver<double> solver({});
  solver.build({positions_of<double>(snapshot), {}, {}});
  Array<double> const density("moda::app::density", snapshot.kept.size());
  solver.estimate_density(
      moda::detail::upload({}, "moda::app::masses", kept_values<double>(snapshot, "m", to_amount)),
      density);
  formats::Column column{"the density from " + snapshot.columns.at("m").source,
                         std::vector<double>(snapshot.size())};
  auto const host = on_host(density);
  for (std::size_t i = 0; i < snapshot.kept.size(); ++i) {
    column.values[snapshot.kept[i]] = host(i);
  }
  return column;
}

/// Makes the column "kappa" hold the values that --quantity describes.
void choose_values(Snapshot& snapshot, Report& report)
{
  Settings& s = report.settings;
  if (snapshot.has("kappa") && (s.quantity != Quantity::density || s.columns.count("kappa") != 0)) {
    return;
  }
  require(s.quantity == Quantity::density || !s.quantity_given, s.input,
          " has no values named kappa; name them with --dataset or --columns kappa=, or use "
          "--quantity density");
  require(snapshot.has("rho") || snapshot.has("m"), s.input,
          " has no opacity, density or mass; name one with --columns kappa=, rho= or m=");
  if (!s.quantity_given) {
    report.warn(concat(s.input, " has no opacity, so it is taken as the density times ", s.scale,
                       "; set that with --scale"));
  }
  s.quantity = Quantity::density;
  if (!snapshot.has("rho")) {
    report.estimated.emplace_back("density");
  }
  snapshot.columns["kappa"] =
      snapshot.has("rho") ? std::move(snapshot.columns.at("rho")) : estimate_density(snapshot);
}

} // namespace

std::optional<Snapshot> read_particles(Report& report)
{
  Settings& s = report.settings;
  Snapshot snapshot;
  if (moda::io::is_hdf5(s.input)) {
    moda::io::InputFile const file(s.input);
    auto const group = formats::particle_group(file, request_of(s));
    if (!group) {
      return std::nullopt;
    }
    if (!s.dataset.empty() && !formats::is_group(s.dataset, *group)) {
      s.columns["kappa"] = s.dataset;
    }
    for (auto const& dataset : file.datasets()) {
      require_safe_outputs({s.output, s.json}, file.sources(dataset));
    }
    snapshot = formats::read_snapshot(file, *group, request_of(s));
  } else {
    snapshot = read_table(s);
  }
  require(!snapshot.kept.empty(), s.input, " has no particles that are not removed",
          s.particle_type ? " and are of that type" : "");
  for (auto const& warning : snapshot.warnings) {
    report.warn(warning);
  }
  choose_values(snapshot, report);
  if (!snapshot.has("h")) {
    report.estimated.emplace_back("smoothing_length");
  }
  return snapshot;
}

template <class Real>
ParticleCase<Real> prepare_particles(Snapshot const& snapshot, Report& report)
{
  using moda::detail::upload;
  ParticleCase<Real> made;
  made.positions = positions_of<Real>(snapshot);
  made.kappa = upload({}, "moda::app::kappa", kept_values<Real>(snapshot, "kappa", [&](double value) {
                        return to_opacity<Real>(value, report.settings);
                      }));
  if (snapshot.has("h")) {
    made.h = upload({}, "moda::app::h", kept_values<Real>(snapshot, "h", to_amount));
  }
  if (snapshot.has("escape")) {
    made.mask = upload({}, "moda::app::escape", kept_values<std::uint8_t>(snapshot, "escape", to_flag));
  }
  return made;
}

template ParticleCase<float> prepare_particles(Snapshot const&, Report&);
template ParticleCase<double> prepare_particles(Snapshot const&, Report&);

} // namespace miniapp

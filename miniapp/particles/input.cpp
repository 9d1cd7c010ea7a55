#include "particles/input.hpp"

#include "destinations.hpp"
#include "machine.hpp"
#include "neutrinos.hpp"
#include "opacity.hpp"

#include <moda/tree/solver.hpp>

namespace miniapp {
namespace {

namespace formats = moda::io::detail;

formats::SnapshotRequest request_of(Settings const& s)
{
  formats::SnapshotRequest request{s.columns, s.dataset, s.particle_type, {}, {}};
  if (!s.ye_dataset.empty()) {
    request.named["ye"] = s.ye_dataset;
  }
  request.binned = s.binned ? "kappa" : "";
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
    require(s.input.find(".h") == std::string::npos, error.what(), " (it is not an HDF5 file)");
    throw;
  }
}

/// The column's kept values, each through `convert`.
template <class T, class Convert>
std::vector<T> kept_values(Snapshot const& snapshot, std::string const& key, Convert const& convert,
                           int bin = 0)
{
  formats::Column const& column = snapshot.columns.at(key);
  std::vector<T> values;
  values.reserve(snapshot.kept.size());
  BadValues bad;
  for (Index const i : snapshot.kept) {
    double const value = column.values[bin * snapshot.size() + i];
    Converted const converted = convert(value);
    if (converted.fault != nullptr) {
      bad.add(converted.fault, value,
              [&] { return snapshot.place(i) + (bin == 0 ? "" : concat(" of bin ", bin)); });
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
  Positions<Real> positions("moda::app::positions", snapshot.kept.size(),
                            snapshot.has("z") ? 3 : 2);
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
  if (s.binned) {
    require(snapshot.has("kappa"), s.input,
            " has no values named kappa; name the bins with --dataset");
    report.set_bins(static_cast<Index>(snapshot.columns.at("kappa").values.size()) /
                    snapshot.size());
    return;
  }
  bool const by_density = s.quantity == Quantity::density || s.columns.count("rho") != 0;
  if (snapshot.has("kappa") && (!by_density || s.columns.count("kappa") != 0)) {
    return;
  }
  require(snapshot.has("rho") || snapshot.has("m"), s.input,
          " has no opacity, density or mass; name one with --columns kappa=, rho= or m=");
  report.take_density_as_opacity();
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
  require(!s.needs_ye() || s.ye || snapshot.has("ye"),
          "the opacity of electron neutrinos needs --ye, as a dataset or a value");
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
  Settings const& s = report.settings;
  made.kappa = ParticleBins<Real>("moda::app::kappa", report.bins, snapshot.kept.size());
  auto const ye = s.needs_ye() && !s.ye ? kept_values<double>(snapshot, "ye", to_fraction)
                                        : std::vector<double>{};
  for (int bin = 0; bin < report.bins; ++bin) {
    auto values = kept_values<Real>(
        snapshot, "kappa", [&](double value) { return to_opacity<Real>(value, s); },
        s.binned ? bin : 0);
    for (std::size_t i = 0; i < values.size() && !s.neutrinos.empty(); ++i) {
      values[i] = static_cast<Real>(
          opacity_for(s.neutrinos[bin], values[i], ye.empty() ? s.ye.value_or(0) : ye[i]));
    }
    Kokkos::deep_copy(bin_of(made.kappa, bin),
                      Kokkos::View<Real*, Kokkos::HostSpace>(values.data(), values.size()));
  }
  if (snapshot.has("h")) {
    made.h = upload({}, "moda::app::h", kept_values<Real>(snapshot, "h", to_amount));
  }
  if (snapshot.has("escape")) {
    made.mask =
        upload({}, "moda::app::escape", kept_values<std::uint8_t>(snapshot, "escape", to_flag));
  }
  return made;
}

template ParticleCase<float> prepare_particles(Snapshot const&, Report&);
template ParticleCase<double> prepare_particles(Snapshot const&, Report&);

} // namespace miniapp

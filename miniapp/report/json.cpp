// The report of a run as JSON. Scripts rely on its keys, so none may go or change its meaning.
#include "report/json.hpp"

#include "report/performance_model.hpp"
#include "report/publish.hpp"
#include "system/machine.hpp"
#include "system/runtime.hpp"

namespace miniapp {
namespace {

Json object_of(NamedValues const& values)
{
  Json object;
  for (auto const& named : values) {
    std::visit([&](auto const& value) { object[named.first] = value; }, named.second);
  }
  return object;
}

/// The plain stages have no `shell_bounds`. Scripts that do not know of --kernel plain expect that
/// key wherever a shell search ran on a grid, so they get it with zero seconds.
std::vector<MeasuredStage> stages_for_scripts(Report const& report)
{
  std::vector<MeasuredStage> stages = report.measurement.timing.stages;
  auto const find = [&](char const* name) {
    return std::find_if(stages.begin(), stages.end(),
                        [&](MeasuredStage const& stage) { return stage.name == name; });
  };
  if (report.description.implementation == Implementation::plain_stages &&
      report.request.options.kernel != moda::Kernel::plain &&
      report.request.method.has(MethodInfo::shell_search) && find("shell_bounds") == stages.end()) {
    stages.insert(find("shell_search"), {"shell_bounds", 0, {}});
  }
  return stages;
}

void add_identity(Json& json, Report const& report)
{
  json["format_version"] = format_version; // A sweep finds the report by this first key.
  json["problem"] = report.request.name();
  json["method"] = std::string(report.request.method.name);
  json["implementation"] = report.implementation();
  json["lanes"] = report.lanes();
  json["backend"] = this_build().backend;
  json["threads"] = report.placement.threads;
  json["ranks"] = report.placement.ranks;
  json["oversubscribed"] = report.placement.is_oversubscribed();
  json["bins"] = report.description.bins;
  json["path_bins"] = report.measurement.path_bins;
  json["precision"] = report.precision();
  json["shape"] = report.description.shape;
  json["cells"] = report.description.cells;
}

Json counts_json(moda::StageCounts const& counts)
{
  return {{"launches", counts.launches},
          {"synchronisations", counts.synchronisations},
          {"items", counts.items},
          {"visits", counts.visits},
          {"wide_visits", counts.wide_visits},
          {"put_back", counts.put_back},
          {"samples", counts.samples},
          {"longest_loop", counts.longest_loop}};
}

Json ceilings_json(Ceilings const& ceilings)
{
  return {{"bytes_per_second", ceilings.bytes_per_second},
          {"loads_per_second", ceilings.loads_per_second},
          {"seconds_per_launch", ceilings.seconds_per_launch},
          {"seconds_per_synchronisation", ceilings.seconds_per_synchronisation}};
}

Json model_json(Report const& report, MeasuredStage const& stage)
{
  StageModel const model = model_of(report, stage);
  Json json{{"bytes_per_cell", model.bytes},
            {"share_of_bandwidth", share_of_bandwidth(report, model.bytes, stage.seconds)}};
  if (!model.ceiling.empty()) {
    json["loads_per_cell"] = model.loads;
    json["ceiling"] = model.ceiling;
    json["least_seconds"] = model.least_seconds;
    json["share_of_ceiling"] = model.least_seconds / stage.seconds;
  }
  return json;
}

Json device_json(Device const& device)
{
  return {{"name", device.name},
          {"id", device.id},
          {"memory_bytes", static_cast<Index>(device.memory_bytes)}};
}

Json placement_json(Placement const& placement)
{
  Json ranks;
  for (RankPlace const& place : placement.places) {
    Json rank{
        {"node", place.node}, {"processors", place.processors}, {"running_on", place.running_on}};
    if (place.device) {
      rank["device"] = device_json(*place.device);
    }
    ranks.push_back(rank);
  }
  return {{"sharing", placement.sharing},
          {"moved_threads", placement.moved_threads},
          {"copies", placement.copies},
          {"ranks", ranks}};
}

Json tuning_json()
{
  Json json;
  for (TuningNumber const& number : tuning_numbers()) {
    json[number.name] = number.value;
  }
  return json;
}

Json item_times_json(ItemTimes const& times)
{
  Json launches = Json::array();
  for (support::LaunchTimes const& launch : times.launches) {
    launches.push_back(
        {{"label", launch.label}, {"seconds", launch.seconds}, {"items", launch.items}});
  }
  return {{"seconds", times.seconds}, {"launches", launches}};
}

void add_times(Json& json, Report const& report)
{
  Timing const& timing = report.measurement.timing;
  Json stages;
  Json counts;
  Json model;
  for (MeasuredStage const& stage : stages_for_scripts(report)) {
    stages[stage.name] = stage.seconds;
    counts[stage.name] = counts_json(stage.counts);
    model[stage.name] = model_json(report, stage);
  }
  json["seconds"] = timing.solve.median;
  json["seconds_min"] = timing.solve.least;
  json["seconds_max"] = timing.solve.most;
  json["cells_per_second"] = report.cells_per_second();
  json["stages"] = stages;
  json["pass_seconds"] = timing.pass_seconds;
  json["counts"] = counts;
  json["ceilings"] = ceilings_json(ceilings_of(report));
  json["model"] = model;
  if (auto const& sent = timing.communication) {
    json["communication"] = {{"seconds", sent->seconds},
                             {"rounds", sent->rounds},
                             {"bytes", sent->bytes},
                             {"imbalance", sent->imbalance}};
  }
}

void add_findings(Json& json, Report const& report)
{
  Measurement const& measurement = report.measurement;
  Summary const& summary = measurement.summary;
  json["verified"] = measurement.verified();
  json["faults"] = measurement.faults;
  json["checksum"] = report.checksum();
  if (summary.errors.cells != 0) {
    json["error"] = errors_json(summary.errors);
    json["error"]["bound"] = measurement.error_bound;
    json["error"]["checked"] = measurement.has_checked_errors();
  }
  if (measurement.accuracy.errors.cells != 0) {
    json["accuracy"] = {{"reference", "shortest"}};
    json["accuracy"].update(errors_json(measurement.accuracy.errors));
    json["accuracy"]["estimated"] = measurement.accuracy.is_estimate;
    json["accuracy"]["standard_error"] = measurement.accuracy.errors.uncertainty;
    json["accuracy"]["seconds"] = measurement.accuracy.seconds;
  }
  if (measurement.added_errors.cells != 0) {
    json["added_error"] = errors_json(measurement.added_errors);
  }
  if (!summary.neutrinospheres.empty()) {
    json["neutrinosphere_radius"] = summary.neutrinospheres.front();
    json["neutrinosphere_radii"] = summary.neutrinospheres;
  }
  json["tau_max"] = summary.deepest;
  json["escape_cells"] = measurement.escape_cells;
  json["blocked_cells"] = measurement.blocked_cells;
  json["estimated"] = report.description.estimated;
}

} // namespace

Json errors_json(Errors const& errors)
{
  return {{"mean", errors.mean}, {"p99", errors.p99}, {"max", errors.max}, {"cells", errors.cells}};
}

Json build_json()
{
  Build const build = this_build();
  return {{"version", build.version},       {"commit", build.commit},
          {"compiler", build.compiler},     {"flags", build.flags},
          {"kokkos", build.kokkos_version}, {"kokkos_backends", build.backends},
          {"lanes", build.single_lanes}};
}

Json hardware_json()
{
  Hardware const hardware = this_hardware();
  return {{"cpu", hardware.cpu},
          {"processors", hardware.processors},
          {"memory_bytes", static_cast<Index>(hardware.memory_bytes)}};
}

Json binding_json()
{
  return {{"OMP_PROC_BIND", environment("OMP_PROC_BIND")},
          {"OMP_PLACES", environment("OMP_PLACES")}};
}

std::string json_text(Json const& json)
{
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string report_json(Report const& report, PeakMemory peak_memory)
{
  Json json;
  add_identity(json, report);
  add_times(json, report);
  add_findings(json, report);
  json["peak_memory_bytes"] = peak_memory.host;
  if (std::optional<Device> const& device = report.placement.places.front().device) {
    json["device"] = device_json(*device);
    json["device"]["peak_memory_bytes"] = peak_memory.device;
  }
  json["warnings"] = report.warnings;
  if (!report.description.sources.empty()) {
    json["sources"] = report.description.sources;
  }
  json["geometry"] = object_of(report.geometry());
  json["options"] = object_of(report.options());
  json["tuning"] = tuning_json();
  json["binding"] = binding_json();
  json["placement"] = placement_json(report.placement);
  json["build"] = build_json();
  json["hardware"] = hardware_json();
  json["kokkos_configuration"] = Runtime::configuration();
  if (auto const& times = report.measurement.timing.item_times) {
    json["item_times"] = item_times_json(*times);
  }
  return json_text(json);
}

} // namespace miniapp

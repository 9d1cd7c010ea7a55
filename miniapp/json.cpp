#include "json.hpp"

#include "machine.hpp"
#include "performance_model.hpp"
#include "runtime.hpp"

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

} // namespace

Json errors_json(Errors const& errors)
{
  return {{"mean", errors.mean}, {"p99", errors.p99}, {"max", errors.max}, {"cells", errors.cells}};
}

Json build_json()
{
  Build const build = this_build();
  return {{"version", build.version},
          {"commit", build.commit},
          {"compiler", build.compiler},
          {"flags", build.flags},
          {"kokkos", build.kokkos_version},
          {"kokkos_backends", build.backends},
          {"lanes", build.lanes}};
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

std::string report_json(Report const& report)
{
  Json stages;
  Json model;
  for (StageReport const& stage : report.stages) {
    double const bytes = least_traffic(report, stage.name);
    model[stage.name] = {{"bytes_per_cell", bytes},
                         {"share_of_bandwidth", share_of_bandwidth(report, bytes, stage.seconds)}};
    stages[stage.name] = stage.seconds;
  }
  Json json{{"format_version", format_version},
            {"problem", report.settings.source()},
            {"method", entry(report.settings.method).name},
            {"backend", this_build().backend},
            {"threads", report.threads},
            {"ranks", report.ranks},
            {"oversubscribed", report.oversubscribed},
            {"bins", report.bins},
            {"path_bins", report.path_bins},
            {"precision", report.precision()},
            {"shape", report.shape},
            {"cells", report.cells},
            {"seconds", report.seconds.median},
            {"seconds_min", report.seconds.least},
            {"seconds_max", report.seconds.most},
            {"cells_per_second", report.cells_per_second()},
            {"stages", stages},
            {"pass_seconds", report.pass_seconds},
            {"model", model},
            {"verified", report.verified()},
            {"faults", report.faults},
            {"checksum", report.checksum_text()}};
  if (report.errors) {
    json["error"] = errors_json(*report.errors);
    json["error"]["bound"] = report.error_bound;
  }
  if (report.added_errors.cells != 0) {
    json["added_error"] = errors_json(report.added_errors);
  }
  if (auto const& c = report.communication) {
    json["communication"] = {{"seconds", c->seconds},
                             {"rounds", c->rounds},
                             {"bytes", c->bytes},
                             {"imbalance", c->imbalance}};
  }
  if (!report.neutrinospheres.empty()) {
    json["neutrinosphere_radius"] = report.neutrinospheres.front();
    json["neutrinosphere_radii"] = report.neutrinospheres;
  }
  json.update({{"tau_max", report.deepest},
               {"escape_cells", report.escape_cells},
               {"blocked_cells", report.blocked_cells},
               {"estimated", report.estimated},
               {"peak_memory_bytes", report.peak_memory_bytes},
               {"warnings", report.warnings},
               {"geometry", object_of(report.geometry)},
               {"options", object_of(named_options(report.settings))},
               {"binding", binding_json()},
               {"build", build_json()},
               {"hardware", hardware_json()},
               {"kokkos_configuration", report.kokkos_configuration}});
  return json_text(json);
}

} // namespace miniapp

// One row for each stage, with its bytes and its loads for each cell or particle.
#include "report/performance_model.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace miniapp {
namespace {

struct Demand {
  double bytes = 0, loads = 0;
};

using DemandByStage = std::map<std::string, Demand>;

/// The leaves are few, so only the particles' arrays count.
DemandByStage tree_demands(Report const& report)
{
  double const value = report.description.bytes_per_value();
  double const member = 4 * value; // A leaf's member is a position and an index, padded.
  double const step = 3 * value;
  double const levels = std::log2(report.measurement.leaves);
  return {{"tree_build", {6 * value + member * (1 + 4 * levels)}},
          {"leaf_opacity", {3 * value + 4}},
          {"particle_steps", {member + 2 * step + 3 * value + 5}}};
}

int count_long_axes(Description const& description)
{
  std::vector<Index> shape = description.shape;
  if (auto const& mesh = description.mesh) {
    shape = {mesh->root_cells(0), mesh->root_cells(1), mesh->root_cells(2)};
  }
  auto const axes = std::count_if(shape.begin(), shape.end(), [](Index n) { return n > 1; });
  return std::max(static_cast<int>(axes), 1);
}

/// The number of steps, or of rays, that a method takes from a cell.
double count_steps(MethodInfo const& method, int axes)
{
  if (method.longest_step_squared <= 1) {
    return 2 * axes;
  }
  if (method.longest_step_squared <= 3) {
    return std::pow(3, axes) - 1;
  }
  constexpr double all_steps[] = {2, 16, 98};
  return all_steps[axes - 1];
}

/// The spherical mesh of the global rays fits in the cache, so its stages have no row.
DemandByStage grid_demands(Report const& report)
{
  double const value = report.description.bytes_per_value();
  auto const cells = static_cast<double>(report.description.cells);
  double const interior = 1 - static_cast<double>(report.measurement.escape_cells) / cells;
  double const blocked = static_cast<double>(report.measurement.blocked_cells) / cells;
  int const axes = count_long_axes(report.description);
  double const steps = count_steps(report.request.method, axes);

  // These are for one cell that the stage handles. A relaxation reads every neighbour's label and
  // prices the half of the steps that lead down, once to find its label and once to choose a step.
  Demand const integration{4 * value + 2, 6};
  Demand const relaxation{6 * value + 1, 2 * (steps + 3 * steps / 2)};
  // A ray crosses about a fifth of the interior's width, if that is counted in steps.
  double const ray_steps = std::pow(interior * cells, 1.0 / axes) / 5;

  DemandByStage demands{
      {"transparency", {2 * value, 1}},
      {"chain_integration",
       {(1 - interior) * value + interior * integration.bytes, interior * integration.loads}},
      {"repair",
       {blocked * (relaxation.bytes + integration.bytes),
        blocked * (relaxation.loads + integration.loads)}},
      {"relaxation", {interior * relaxation.bytes, interior * relaxation.loads}},
      {"eikonal", {value + interior * 13 * value, interior * 4 * (4 * axes + 2)}},
      {"opacity_check", {value, 1}},
      {"copy", {4 * value, 2}},
      {"mark_opacity", {3 * value, 1}},
      {"ray_marching", {steps * interior * 3 * value, steps * interior * 3 * ray_steps}},
      {"shared_tails", {steps * (value + interior * 2 * value), steps * (1 + 3 * interior)}},
      {"store_depth", {(1 + interior) * value, interior}},
      {"onto_grid", {value, 8 * interior}}};

  // The loads of the search depend on the field, so the solver has counted them.
  constexpr double successor = sizeof(std::uint8_t);
  if (report.description.implementation == Implementation::plain_stages) {
    // Both read every cell's status. The search hands its hit to the selection through memory.
    constexpr double status = sizeof(std::uint8_t);
    constexpr double hit = sizeof(std::int32_t);
    demands["shell_search"] = {status + interior * (value + hit)};
    demands["successor_selection"] = {status + interior * (value + hit + successor)};
  } else {
    // The vector path selects the successor within its search.
    demands["shell_bounds"] = {interior * value, 4 * interior};
    demands["shell_search"] = {interior * (value + successor)};
  }
  return demands;
}

Demand demand_of(Report const& report, std::string const& stage)
{
  if (report.description.discretisation == Discretisation::particles) {
    return tree_demands(report)[stage];
  }
  return grid_demands(report)[stage];
}

} // namespace

Ceilings ceilings_of(Report const& report)
{
  Timing const& timing = report.measurement.timing;
  double const bytes_of_pass =
      2.0 * report.description.bytes_per_value() * static_cast<double>(timing.pass_cells);
  return {bytes_of_pass / timing.pass_seconds, timing.shell_rate, timing.latencies.launch,
          timing.latencies.synchronisation};
}

StageModel model_of(Report const& report, MeasuredStage const& stage)
{
  Demand const demand = demand_of(report, stage.name);
  if (report.description.bins > 1 || demand.bytes == 0) { // The model is that of one bin.
    return {};
  }
  auto const cells = static_cast<double>(report.description.cells);
  StageModel model;
  model.bytes = demand.bytes;
  model.loads = demand.loads + static_cast<double>(stage.counts.samples) / cells;

  Ceilings const ceilings = ceilings_of(report);
  double const launching =
      static_cast<double>(stage.counts.launches) * ceilings.seconds_per_launch +
      static_cast<double>(stage.counts.synchronisations) * ceilings.seconds_per_synchronisation;
  std::pair<char const*, double> const bounds[] = {
      {"memory", model.bytes * cells / ceilings.bytes_per_second},
      {"loads", model.loads * cells / ceilings.loads_per_second},
      {"launches", launching}};
  for (auto const& [name, seconds] : bounds) {
    if (seconds > model.least_seconds) {
      model.ceiling = name;
      model.least_seconds = seconds;
    }
  }
  return model;
}

double share_of_bandwidth(Report const& report, double bytes, double seconds)
{
  if (bytes == 0) {
    return 0;
  }
  auto const cells = static_cast<double>(report.description.cells);
  return bytes * cells / seconds / ceilings_of(report).bytes_per_second;
}

} // namespace miniapp

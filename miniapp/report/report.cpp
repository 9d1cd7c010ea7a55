// Lists the options of a run as they took effect, so that its report suffices to repeat it.
#include "report/report.hpp"

#include "options/tuning_values.hpp"
#include "system/runtime.hpp"

namespace miniapp {
namespace {

void add_neutrino_options(Request const& request, NamedValues& values)
{
  std::vector<double> energies;
  Arguments species;
  Arguments kinds;
  for (Neutrinos const& bin : request.neutrinos) {
    energies.push_back(bin.energy);
    species.push_back(name_of(species_names, bin.species));
    kinds.push_back(name_of(opacity_kind_names, bin.kind));
  }
  values.emplace_back("energy", energies);
  values.emplace_back("species", join(species, ","));
  values.emplace_back("neutrino_opacity", join(kinds, ","));
  values.emplace_back("ye", request.ye ? concat(*request.ye) : request.ye_dataset);
}

void add_origin_options(Request const& request, Description const& description, NamedValues& values)
{
  if (request.origin() == Origin::problem) {
    values.emplace_back("seed", Index{request.seed});
    return;
  }
  Arguments columns;
  for (auto const& [key, name] : description.columns) {
    columns.push_back(concat(key, '=', name));
  }
  values.emplace_back("quantity", name_of(quantity_names, description.quantity));
  values.emplace_back("columns", join(columns, ","));
  if (description.units) {
    values.emplace_back("units",
                        std::vector{description.units->length, description.units->density});
  }
  if (request.fill) {
    values.emplace_back("fill", concat(*request.fill)); // As text, since JSON has no infinity.
  }
  if (request.origin() == Origin::profile) {
    values.emplace_back("profile", request.profile);
    values.emplace_back("radius", description.radius);
    return;
  }
  values.emplace_back("input", request.input);
  values.emplace_back("dataset", description.dataset);
  if (description.mesh) {
    values.emplace_back("edges", join(request.edges, ","));
    values.emplace_back("metric", join(request.metric, ","));
  }
  values.emplace_back("escape_mask", request.escape_mask);
  values.emplace_back("particle_type", Index{request.particle_type.value_or(-1)});
}

} // namespace

int Report::lanes() const
{
  if (!description.uses_registers) {
    return 1;
  }
  if (description.precision == Precision::single) {
    return this_build().single_lanes;
  }
  return this_build().double_lanes;
}

NamedValues Report::geometry() const
{
  NamedValues values = description.geometry;
  if (description.discretisation == Discretisation::particles) {
    values.emplace_back("leaves", measurement.leaves);
  } else if (!description.format.empty()) {
    values.emplace_back("format", description.format);
  }
  return values;
}

NamedValues Report::options() const
{
  moda::Options const& used = description.options;
  NamedValues values{{"scale", request.scale},
                     {"f_dec", used.f_dec},
                     {"cos_limit", used.cos_limit},
                     {"samples", Index{used.samples}},
                     {"max_radius", Index{used.max_radius}},
                     {"tau_boundary", used.tau_boundary},
                     {"leaf_size", Index{used.leaf_size}},
                     {"paper", static_cast<Index>(used.paper)},
                     {"kernel", name_of(kernel_names, used.kernel)},
                     {"schedule", name_of(schedule_names, used.schedule)},
                     {"repeat", Index{request.repeat}},
                     {"warmup", Index{request.warmup}},
                     {"paths", Index{request.paths}}};
  if (request.memory_share) {
    values.emplace_back("memory_share", *request.memory_share);
  }
  if (!request.tuning.empty()) {
    values.emplace_back("tune", tuning_text(request.tuning));
  }
  if (description.decomposition) {
    values.emplace_back("decomposition", name_of(decomposition_names, *description.decomposition));
    values.emplace_back("solver_ranks", Index{request.solver_ranks});
  }
  if (!request.neutrinos.empty()) {
    add_neutrino_options(request, values);
  }
  add_origin_options(request, description, values);
  return values;
}

} // namespace miniapp

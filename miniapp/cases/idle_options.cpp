// Each rule names the options, and what keeps them from having an effect.
#include "cases/idle_options.hpp"

#include "system/mpi/world.hpp"

#include <moda/support/tuning.hpp>

namespace miniapp {
namespace {

struct Rule {
  bool applies;
  Arguments options;
  std::string reason;
};

std::vector<Rule> rules_for(Request const& request, Description const& description)
{
  MethodInfo const& method = request.method;
  std::string const with_method = concat("with --method ", method.name);
  bool const has_particles = description.discretisation == Discretisation::particles;
  bool const has_mesh = description.discretisation == Discretisation::mesh;
  bool const is_global = method.rays == moda::Rays::global;
  bool const is_most_accurate =
      method.method == moda::Method::shortest || method.method == moda::Method::eikonal;
  // The paper's rules change the search, the cost of a long step, and a file's escape layer.
  bool const sets_layer =
      request.origin() == Origin::file && !request.escape_layer && request.escape_mask.empty();
  bool const has_long_steps = method.longest_step_squared > 3;
  return {
      {!method.has(MethodInfo::shell_search),
       {"--f-dec", "--cos-limit", "--samples", "--max-radius"},
       with_method + ", which has no shell search"},
      {has_particles && request.options.paper, {"--cos-limit"}, "on particles with --paper"},
      {request.options.paper && !has_long_steps && !sets_layer, {"--paper"}, with_method},
      {has_particles, {"--kernel", "--schedule"}, "on particles, which have one implementation"},
      {has_mesh, {"--kernel", "--schedule"}, "on a mesh, which always takes the plain stages"},
      {has_mesh && !is_most_accurate && request.accuracy == AccuracyCheck::estimate,
       {"--accuracy"},
       "on a mesh beyond turning the check on, since estimate compares every cell too"},
      {has_particles && method.method == moda::Method::shortest,
       {"--leaf-size"},
       with_method + ", whose paths go from particle to particle"},
      {is_global, {"--kernel", "--schedule"}, with_method},
      {is_most_accurate && request.accuracy != AccuracyCheck::off,
       {"--accuracy"},
       with_method + ", which has no better method to compare with"},
      {has_particles && !is_most_accurate && request.accuracy == AccuracyCheck::estimate,
       {"--accuracy"},
       "on particles beyond turning the check on, since estimate compares every particle too"},
      {description.bins == 1, {"--paths"}, "on one bin"},
      {!request.needs_ye(), {"--ye"}, "on neutrinos that only scatter"},
      {request.problem.id != Problem::clumpy, {"--seed"}, "on any problem but clumpy"},
      {!World::all().launched(),
       {"--solver-ranks", "--mpi-buffers"},
       "without a launcher such as mpirun"}};
}

bool relies_on(Implementation implementation, support::TunedPart part)
{
  using support::TunedPart;
  switch (implementation) {
  case Implementation::vector_path:
    return part == TunedPart::vector_path || part == TunedPart::chunks;
  case Implementation::plain_stages:
    return part == TunedPart::cell_kernels || part == TunedPart::front;
  case Implementation::rays:
    return part == TunedPart::cell_kernels;
  case Implementation::tree:
    return part == TunedPart::front || (part == TunedPart::chunks && !support::on_device);
  }
  return false;
}

/// A sweep over a number that the implementation does not use would rank nothing but noise.
void warn_of_unused_tuning(Request const& request, Implementation implementation,
                           Warnings& warnings)
{
  for (support::TuningRange const& range : support::tuning_ranges) {
    if (request.tuning.count(range.name) != 0 && !relies_on(implementation, range.part)) {
      warnings.add(concat("--tune ", range.name, " has next to no effect on the implementation \"",
                          name_of(implementation_names, implementation),
                          "\", which this run uses"));
    }
  }
}

/// A profile has no positions, and particles have no radius.
void warn_of_unused_columns(Request const& request, Warnings& warnings)
{
  bool const is_profile = request.origin() == Origin::profile;
  for (auto const& [key, name] : request.columns) {
    bool const is_of_both = key == "rho" || key == "kappa" || key == "ye";
    if (!is_of_both && (key == "r") != is_profile) {
      warnings.add(
          concat("--columns ", key, "= has no effect on ", is_profile ? "a profile" : "particles"));
    } else if (key == "ye" && (!request.needs_ye() || request.ye)) {
      warnings.add("--columns ye= has no effect without electron neutrinos, or beside --ye");
    }
  }
}

} // namespace

void warn_of_idle_options(Request const& request, Description const& description,
                          Warnings& warnings)
{
  for (Rule const& rule : rules_for(request, description)) {
    for (std::string const& option : rule.options) {
      if (rule.applies && request.gives(option)) {
        warnings.add(concat(option, " has no effect ", rule.reason));
      }
    }
  }
  warn_of_unused_columns(request, warnings);
  warn_of_unused_tuning(request, description.implementation, warnings);
}

} // namespace miniapp

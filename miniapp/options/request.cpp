// Answers the questions that several parts of a run ask of its request.
#include "options/request.hpp"

#include <algorithm>
#include <cmath>

namespace miniapp {

Index EscapeLayer::cells_on(Index extent) const
{
  if (percent && amount > 0) {
    return std::max<Index>(1, std::llround(amount / 100 * static_cast<double>(extent)));
  }
  return std::llround(amount);
}

Origin Request::origin() const
{
  if (!input.empty()) {
    return Origin::file;
  }
  if (!profile.empty()) {
    return Origin::profile;
  }
  return Origin::problem;
}

std::string Request::name() const
{
  if (origin() == Origin::file) {
    return input;
  }
  if (origin() == Origin::profile) {
    return profile;
  }
  return problem.name;
}

bool Request::needs_ye() const
{
  return std::any_of(neutrinos.begin(), neutrinos.end(), [](Neutrinos const& bin) {
    return bin.species != moda::physics::Species::heavy;
  });
}

Arguments Request::companions() const
{
  Arguments names = metric;
  for (std::string const& name : {escape_mask, ye_dataset}) {
    if (!name.empty()) {
      names.push_back(name);
    }
  }
  return names;
}

bool allows_halos(Discretisation discretisation, Request const& request)
{
  return discretisation == Discretisation::grid && request.method.has(MethodInfo::halos);
}

void require_options_for(Discretisation discretisation, Request const& request)
{
  if (discretisation == Discretisation::particles && !request.grid_options.empty()) {
    throw InputError(request.grid_options.front() + " is for grids, not for particles");
  }
  if (discretisation != Discretisation::particles && !request.particle_options.empty()) {
    throw InputError(request.particle_options.front() + " is for particles, not for a grid");
  }
  if (discretisation == Discretisation::mesh) {
    require(!request.method.rays, "--method ", request.method.name,
            " needs a uniform grid, not a mesh");
    require(!request.options.paper, "--paper is for uniform grids and particles, not for a mesh");
  }
  require(request.decomposition != Decomposition::halo || allows_halos(discretisation, request),
          "meshes, particles and rays need the whole field; use --decomposition gather");
}

} // namespace miniapp

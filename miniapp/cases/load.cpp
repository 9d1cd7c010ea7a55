// Chooses the kind of case. Nothing after this step needs to know which it is.
#include "cases/load.hpp"

#include "cases/common/snapshot_request.hpp"
#include "cases/grid/grid_case.hpp"
#include "cases/mesh/mesh_case.hpp"
#include "cases/particles/particle_case.hpp"
#include "system/mpi/world.hpp"

namespace miniapp {

Discretisation discretisation_of(Request const& request)
{
  if (request.origin() != Origin::file) {
    if (request.particles != 0) {
      return Discretisation::particles;
    }
    return request.levels != 0 ? Discretisation::mesh : Discretisation::grid;
  }
  if (moda::io::holds_particles(request.input, snapshot_request_of(request))) {
    return Discretisation::particles;
  }
  return names_a_mesh(request) ? Discretisation::mesh : Discretisation::grid;
}

std::unique_ptr<Case> load_case(Request const& request, Warnings& warnings)
{
  if (request.origin() == Origin::file) {
    show_progress("Reading " + request.name());
  } else {
    show_progress("Generating " + request.name());
  }
  Discretisation discretisation{};
  World::all().together([&] { discretisation = discretisation_of(request); });
  if (discretisation == Discretisation::particles) {
    return load_particles(request, warnings);
  }
  if (discretisation == Discretisation::mesh) {
    return load_mesh(request, warnings);
  }
  return load_grid(request, warnings);
}

} // namespace miniapp

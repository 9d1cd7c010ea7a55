// A build without MPI.
#include "world.hpp"

#include "machine.hpp"
#include "terminal.hpp"

namespace miniapp {

void join_other_ranks()
{
  for (char const* const name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    require(environment(name).empty() || environment(name) == "1",
            "this build has no MPI, so every rank would repeat the whole run; configure it with "
            "-DMODA_ENABLE_MPI=ON");
  }
}

ExitStatus leave_other_ranks(ExitStatus status, std::string const& error)
{
  show_error(error);
  return status;
}

Arguments mpirun_placement(Index /*threads*/, bool /*oversubscribed*/) { return {}; }

World World::all() { return alone(); }
int World::rank() const { return 0; }
int World::size() const { return 1; }
int World::ranks_on_this_node() const { return 1; }
int World::handle() const { return 0; }
void World::together(std::function<void()> const& work) const { work(); }

template <class T>
void World::merge(T* /*values*/, Index /*count*/, Merge /*how*/) const
{
}

template void World::merge(float*, Index, Merge) const;
template void World::merge(double*, Index, Merge) const;
template void World::merge(Index*, Index, Merge) const;
template void World::merge(std::uint64_t*, Index, Merge) const;

std::vector<std::string> World::first_of(std::vector<std::string> const& lines) const
{
  return lines;
}

} // namespace miniapp

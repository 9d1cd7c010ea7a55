#include "world.hpp"

#include "machine.hpp"
#include "terminal.hpp"

#include <moda/mpi/detail/communicator.hpp>

#include <chrono>
#include <optional>
#include <thread>

namespace miniapp {
namespace {

using moda::mpi::detail::Communicator;

/// The second is for leaving, so that it cannot be mistaken for a call of the run.
std::optional<Communicator> everyone, leaving;

MPI_Datatype type_of(float const* /*values*/) { return MPI_FLOAT; }
MPI_Datatype type_of(double const* /*values*/) { return MPI_DOUBLE; }
MPI_Datatype type_of(Index const* /*values*/) { return MPI_INT64_T; }
MPI_Datatype type_of(std::uint64_t const* /*values*/) { return MPI_UINT64_T; }

} // namespace

void join_other_ranks()
{
  bool launched = false;
  for (char const* const name : {"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "PALS_RANKID"}) {
    launched = launched || !environment(name).empty();
  }
  if (launched) {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    everyone.emplace(MPI_COMM_WORLD);
    leaving.emplace(MPI_COMM_WORLD);
    if (everyone->rank() != 0) {
      mute_terminal();
    }
  }
}

ExitStatus leave_other_ranks(ExitStatus status, std::string const& error)
{
  if (!leaving) {
    show_error(error);
    return status;
  }
  int worst = status;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(MPI_IN_PLACE, &worst, 1, MPI_INT, MPI_MAX, leaving->get(), &request);
  auto const deadline = std::chrono::steady_clock::now() + std::chrono::seconds(30);
  for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) {
    if (status > not_verified && std::chrono::steady_clock::now() > deadline) {
      show_error(error);
      MPI_Abort(MPI_COMM_WORLD, status);
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  int speaker = status == worst ? leaving->rank()
                                : leaving->size(); // NOLINT(clang-analyzer-optin.mpi.MPI-Checker)
  MPI_Allreduce(MPI_IN_PLACE, &speaker, 1, MPI_INT, MPI_MIN, leaving->get());
  show_error(speaker == leaving->rank() ? error : "");
  MPI_Barrier(leaving->get()); // the launcher ends all ranks once the first has failed
  everyone.reset();
  leaving.reset();
  MPI_Finalize();
  return static_cast<ExitStatus>(worst);
}

Arguments mpirun_placement([[maybe_unused]] Index threads, [[maybe_unused]] bool oversubscribed)
{
#ifdef OPEN_MPI
  return oversubscribed ? Arguments{"--oversubscribe", "--bind-to", "none"}
                        : Arguments{"--use-hwthread-cpus", "--map-by", concat("slot:PE=", threads)};
#else
  return {};
#endif
}

World World::all() { return World(everyone.has_value()); }
int World::rank() const { return launched_ ? everyone->rank() : 0; }
int World::size() const { return launched_ ? everyone->size() : 1; }
int World::handle() const { return MPI_Comm_c2f(launched_ ? everyone->get() : MPI_COMM_SELF); }

int World::ranks_on_this_node() const
{
  int count = 1;
  if (launched_) {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(everyone->get(), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &count);
    MPI_Comm_free(&node);
  }
  return count;
}

void World::together(std::function<void()> const& work) const
{
  launched_ ? everyone->together(work) : work();
}

template <class T>
void World::merge(T* values, Index count, Merge how) const
{
  MPI_Op operation = how == Merge::sum ? MPI_SUM : how == Merge::least ? MPI_MIN : MPI_MAX;
  moda::mpi::detail::for_each_piece(
      launched_ ? count : 0,
      [&](Index first, int size) {
        MPI_Allreduce(MPI_IN_PLACE, values + first, size, type_of(values), operation,
                      everyone->get());
      },
      Index{1} << 24);
}

template void World::merge(float*, Index, Merge) const;
template void World::merge(double*, Index, Merge) const;
template void World::merge(Index*, Index, Merge) const;
template void World::merge(std::uint64_t*, Index, Merge) const;

std::vector<std::string> World::first_of(std::vector<std::string> const& lines) const
{
  auto const first = static_cast<int>(merged<Index>(lines.empty() ? size() : rank(), Merge::least));
  if (!launched_ || first == size()) {
    return lines;
  }
  auto shared = lines;
  shared.resize(sum<Index>(rank() == first ? static_cast<Index>(lines.size()) : 0));
  for (std::string& line : shared) {
    line.resize(sum<Index>(rank() == first ? static_cast<Index>(line.size()) : 0));
    MPI_Bcast(line.data(), static_cast<int>(line.size()), MPI_CHAR, first, everyone->get());
  }
  return shared;
}

} // namespace miniapp

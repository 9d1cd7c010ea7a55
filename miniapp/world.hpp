// The processes of a run. Without MPI, or without a launcher, there is one, and every call is
// trivial.
#pragma once

#include "basics.hpp"

#include <functional>

namespace miniapp {

/// Starts MPI if a launcher started this process. A plain run thus needs no MPI daemon.
void join_other_ranks();

/// Ends MPI, and returns the status. All ranks normally come with the same error, and one of them
/// shows it. A rank that comes alone ends the others after a while.
ExitStatus leave_other_ranks(ExitStatus status, std::string const& error);

/// Options that make mpirun give each rank its own processors, or share them if there are too few.
Arguments mpirun_placement(Index threads, bool oversubscribed);

#ifdef MODA_WITH_MPI
inline constexpr bool with_mpi = true;
#else
inline constexpr bool with_mpi = false;
#endif

/// Every rank of a world makes the same calls on it.
class World {
public:
  enum class Merge { sum, least, most };

  static World all();
  static World alone() { return World(false); }

  /// Whether MPI runs, even with one rank.
  bool launched() const { return launched_; }
  int rank() const;
  int size() const;
  int ranks_on_this_node() const;
  /// As MPI_Comm_c2f gives it.
  int handle() const;

  /// If `work` throws on any rank, all of them throw the first one's error.
  void together(std::function<void()> const& work) const;

  /// T is double, float, Index or std::uint64_t.
  template <class T>
  void merge(T* values, Index count, Merge how) const;

  template <class T>
  T merged(T value, Merge how) const
  {
    merge(&value, 1, how);
    return value;
  }
  template <class T>
  T sum(T value) const
  {
    return merged(value, Merge::sum);
  }
  template <class T>
  T most(T value) const
  {
    return merged(value, Merge::most);
  }

  /// The lines of the first rank that has any.
  std::vector<std::string> first_of(std::vector<std::string> const& lines) const;

private:
  explicit World(bool launched) : launched_(launched) {}

  bool launched_;
};

} // namespace miniapp
